//! LP and MPS output: as text, and as CBC and HiGHS read it back.

use robnet_lp::*;

/// Every kind of bound and row, with names that would break either format.
fn awkward(maximize: bool) -> Model {
    let mut model = Model::new();
    let free = model.variable("free", ..);
    let spaced = model.variable("a b:\n+c", 0.0..=4.0);
    let twin = model.variable("a_b___c", -3.0..);
    let negative = model.variable(("1st", "Köln"), ..=-1.0);
    let count = model.integer("inflow", 0.0..);
    let switch = model.binary("e1");
    let fixed = model.variable("", 2.5..=2.5);
    model.variable("unused", 1.0..=2.0);
    model.row("objective", (free + spaced).equals(fixed));
    model.row("End", (2.0 * count + 1e-7 * switch).le(7.5));
    model.row("End", (twin - negative).ge(-10.0));
    model.row("empty", Expr::default().le(1.0));
    let cost = free + twin - negative - count - 3.0 * switch + 100.0;
    if maximize {
        model.maximize(-cost)
    } else {
        model.minimize(cost)
    }
    model
}

const LEAST_COST: f64 = -1.5 - 3.0 + 1.0 - 3.0 - 3.0 + 100.0;

#[test]
fn the_text_of_both_formats() {
    let best = awkward(false).solve(&Options::new()).unwrap().into_solution().unwrap();
    assert!((best.objective() - LEAST_COST).abs() < 1e-9);
    insta::assert_snapshot!("lp", awkward(true).to_lp().unwrap());
    insta::assert_snapshot!("mps", awkward(true).to_mps().unwrap());
}

/// Neither wrapper crate offers both readers, so these call the C interfaces.
#[cfg(any(feature = "cbc", feature = "highs"))]
#[allow(unsafe_code)]
mod read_back {
    use std::ffi::{CStr, CString, c_char, c_int, c_void};

    use super::{LEAST_COST, awkward};

    fn assert_same_optimum(optimum_of: impl Fn(&CStr) -> f64) {
        let folder = tempfile::tempdir().unwrap();
        let files = [
            ("min.lp", awkward(false).to_lp(), LEAST_COST),
            ("max.lp", awkward(true).to_lp(), -LEAST_COST),
            ("min.mps", awkward(false).to_mps(), LEAST_COST),
            ("max.mps", awkward(true).to_mps(), LEAST_COST),
        ];
        for (name, text, expected) in files {
            let path = folder.path().join(name);
            std::fs::write(&path, text.unwrap()).unwrap();
            let found = optimum_of(&CString::new(path.to_str().unwrap()).unwrap());
            assert!((found - expected).abs() < 1e-6, "{name}: {found} for {expected}");
        }
    }

    #[cfg(feature = "highs")]
    #[test]
    fn highs() {
        unsafe extern "C" {
            fn Highs_create() -> *mut c_void;
            fn Highs_readModel(highs: *mut c_void, file: *const c_char) -> c_int;
            fn Highs_run(highs: *mut c_void) -> c_int;
            fn Highs_getObjectiveValue(highs: *const c_void) -> f64;
            fn Highs_destroy(highs: *mut c_void);
        }
        // SAFETY: the handle lives from its creation to its destruction, and the name ends in NUL.
        assert_same_optimum(|file| unsafe {
            let highs = Highs_create();
            assert!(Highs_readModel(highs, file.as_ptr()) >= 0 && Highs_run(highs) == 0);
            let optimum = Highs_getObjectiveValue(highs);
            Highs_destroy(highs);
            optimum
        });
    }

    #[cfg(feature = "cbc")]
    #[test]
    fn cbc() {
        unsafe extern "C" {
            fn Cbc_newModel() -> *mut c_void;
            fn Cbc_readLp(model: *mut c_void, file: *const c_char) -> c_int;
            fn Cbc_readMps(model: *mut c_void, file: *const c_char) -> c_int;
            fn Cbc_solve(model: *mut c_void) -> c_int;
            fn Cbc_getObjValue(model: *mut c_void) -> f64;
            fn Cbc_deleteModel(model: *mut c_void);
        }
        // SAFETY: the handle lives from its creation to its deletion, and the name ends in NUL.
        assert_same_optimum(|file| unsafe {
            let model = Cbc_newModel();
            let read = if file.to_bytes().ends_with(b".lp") { Cbc_readLp } else { Cbc_readMps };
            assert_eq!(read(model, file.as_ptr()), 0);
            Cbc_solve(model);
            let optimum = Cbc_getObjValue(model);
            Cbc_deleteModel(model);
            optimum
        });
    }
}
