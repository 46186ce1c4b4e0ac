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

/// Two links share a volume. In every `unit` the least congestion is 0.75, and the first link carries 3 units.
fn congestion(unit: f64) -> Model {
    let mut model = Model::new();
    let congestion = model.variable("congestion", 0.0..);
    let loads = [4.0, 8.0].map(|capacity| {
        let load = model.variable(("load", capacity), 0.0..);
        model.row(("room", capacity), load.le(capacity * unit * congestion));
        load
    });
    model.row("volume", sum(loads).equals(9.0 * unit));
    model.maximize(1.0 - congestion);
    model
}

#[test]
fn a_model_in_extreme_units_is_written_near_one_with_its_factors() {
    assert_eq!(congestion(1.0).to_lp().unwrap(), congestion(1.0).to_string());
    for unit in [1e-9, 1e10, 1e15] {
        let text = congestion(unit).to_mps().unwrap();
        let number = |start: &str| text.lines().find_map(|line| line.strip_prefix(start)?.trim().parse::<f64>().ok());
        let mut numbers = text
            .lines()
            .filter(|line| line.starts_with(' '))
            .filter_map(|line| line.rsplit(' ').next()?.parse::<f64>().ok());
        assert!(numbers.all(|number| (0.01..100.0).contains(&number.abs())), "{text}");

        // The model's optimum, in the file's units, fills the first link and has the model's objective.
        let in_file = |name: &str, value: f64| value / number(&format!("* factor {name} ")).unwrap_or(1.0);
        let (load, congestion) = (in_file("load(4)", 3.0 * unit), in_file("congestion", 0.75));
        let slack = number(" load(4) room(4)").unwrap() * load + number(" congestion room(4)").unwrap() * congestion;
        assert!(slack.abs() < 1e-12, "{text}");
        assert_eq!(
            number(" congestion objective").unwrap() * congestion + number(" constant objective").unwrap(),
            -0.25
        );
    }
}

#[test]
fn costs_that_no_scaling_can_raise_come_with_advice() {
    let text = |cost: f64| {
        let mut model = Model::new();
        let pick = model.binary("pick");
        model.minimize(cost * pick);
        model.to_lp().unwrap()
    };
    assert!(text(1e-9).contains("user_objective_scale = 30.") && text(1e-9).contains("objective: 1e-9 pick"));
    assert!(!text(1e9).contains("user_objective_scale"));
}

/// These call the solvers' C interfaces, since the back ends read no files.
#[cfg(any(feature = "cbc", feature = "highs"))]
#[allow(unsafe_code)]
mod read_back {
    use std::ffi::{CStr, CString, c_char, c_int, c_void};

    use super::{LEAST_COST, awkward, congestion};

    fn assert_same_optimum(optimum_of: impl Fn(&CStr) -> f64) {
        let folder = tempfile::tempdir().unwrap();
        let files = [
            ("min.lp", awkward(false).to_lp(), LEAST_COST),
            ("max.lp", awkward(true).to_lp(), -LEAST_COST),
            ("min.mps", awkward(false).to_mps(), LEAST_COST),
            ("max.mps", awkward(true).to_mps(), LEAST_COST),
            ("tiny.lp", congestion(1e-9).to_lp(), 0.25),
            ("bits.lp", congestion(1e10).to_lp(), 0.25),
            ("huge.mps", congestion(1e15).to_mps(), -0.25),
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
