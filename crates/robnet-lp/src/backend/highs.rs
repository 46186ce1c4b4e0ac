//! HiGHS: simplex, interior point and branch and cut, in C++.

#![allow(unsafe_code, reason = "the safe crate has no callbacks")]

use std::cell::Cell;
use std::ffi::{c_char, c_int, c_void};
use std::{ptr, slice};

use highs::{HighsModelStatus, HighsOptionValue, HighsSolutionStatus, Model, RowProblem, Sense};
use highs_sys as sys;

use super::{Answer, Care, Job, Reply};
use crate::{Algorithm, Options, Outcome};

const EVENTS: [c_int; 4] = [
    sys::kHighsCallbackSimplexInterrupt,
    sys::kHighsCallbackIpmInterrupt,
    sys::kHighsCallbackMipInterrupt,
    sys::kHighsCallbackMipImprovingSolution,
];

thread_local! {
    /// The size of the pool of workers that HiGHS keeps for this thread.
    static POOL_SIZE: Cell<Option<c_int>> = const { Cell::new(None) };
}

pub(super) fn solve(job: &Job) -> Reply {
    let Job { numbers, options, .. } = job;
    let mut problem = RowProblem::default();
    let columns: Vec<_> = numbers
        .columns
        .iter()
        .map(|column| problem.add_column_with_integrality(column.cost, column.lower..=column.upper, column.integer))
        .collect();
    for (head, entries) in numbers.iter_rows() {
        let (least, most) = head.range();
        problem.add_row(
            least..=most,
            entries.iter().map(|&(column, coefficient)| (columns[column as usize], coefficient)),
        );
    }
    let mut model =
        problem.try_optimise(Sense::Minimise).map_err(|status| format!("it refused the model ({status:?})"))?;
    let integers = numbers.has_integers();
    configure(&mut model, integers, options)?;
    if let Some(start) = &options.start {
        model.try_set_solution(Some(start), None, None, None).map_err(|_| "it refused the start")?;
    }
    if matches!(job.care, Care::Cautious) {
        set(&mut model, "presolve", "off")?;
    }
    listen(&mut model, job)?;

    let solved = model.try_solve().map_err(|status| format!("its run ended with {status:?}"))?;
    let bound = solved.double_info_value(c"mip_dual_bound").ok().filter(|bound| integers && bound.is_finite());
    let answer = || {
        let solution = solved.get_solution();
        let duals = (!integers).then(|| solution.dual_rows().to_vec());
        Answer { values: solution.columns().to_vec(), duals, bound, ..Answer::default() }
    };
    // HiGHS holds a vector in every state, so only the two statuses tell whether it is a solution.
    let feasible = solved.primal_solution_status() == HighsSolutionStatus::Feasible;
    match solved.status() {
        HighsModelStatus::Optimal => Ok(Outcome::Optimal(answer())),
        HighsModelStatus::Infeasible => Ok(Outcome::Infeasible),
        HighsModelStatus::UnboundedOrInfeasible if numbers.has_bounded_cost() => Ok(Outcome::Infeasible),
        HighsModelStatus::Unbounded | HighsModelStatus::UnboundedOrInfeasible => Ok(Outcome::Unbounded),
        HighsModelStatus::ReachedTimeLimit | HighsModelStatus::ReachedInterrupt => {
            // Before its search has begun, HiGHS gives the bound as zero.
            if let Some(bound) = bound.filter(|_| job.findings.bound().is_some()) {
                job.findings.proved(bound);
            }
            Ok(if feasible && integers { Outcome::Feasible(answer()) } else { Outcome::Stopped })
        }
        status => Err(format!("it ended with the status {status:?}")),
    }
}

/// Makes HiGHS look at the stop, and report each incumbent and bound. `job` must outlive the solve.
fn listen(model: &mut Model, job: &Job) -> Result<(), String> {
    let highs = model.as_mut_ptr();
    // SAFETY: the handle is live, and `on_event` only reads the job, which is `Sync`.
    let listening = unsafe {
        sys::Highs_setCallback(highs, Some(on_event), ptr::from_ref(job).cast_mut().cast()) == sys::STATUS_OK
            && EVENTS.iter().all(|&event| sys::Highs_startCallback(highs, event) == sys::STATUS_OK)
    };
    if listening { Ok(()) } else { Err("it refused a callback".into()) }
}

unsafe extern "C" fn on_event(
    event: c_int,
    _message: *const c_char,
    state: *const sys::HighsCallbackDataOut,
    reply: *mut sys::HighsCallbackDataIn,
    job: *mut c_void,
) {
    // SAFETY: `job` is the one that `listen` gave, and HiGHS passes its own structs or null.
    let (job, state, reply) = unsafe { (&*job.cast::<Job>(), state.as_ref(), reply.as_mut()) };
    let (Some(state), Some(reply)) = (state, reply) else { return };
    let (improved, width) = (event == sys::kHighsCallbackMipImprovingSolution, job.numbers.columns.len());
    if improved && state.mip_solution_size as usize == width {
        // SAFETY: the array has the size that stands beside it.
        let values = unsafe { slice::from_raw_parts(state.mip_solution, width) };
        job.findings.found(Answer { values: values.to_vec(), ..Answer::default() });
    }
    if event == sys::kHighsCallbackMipInterrupt {
        job.findings.proved(state.mip_dual_bound);
    }
    reply.user_interrupt = c_int::from(!improved && job.options.stop.is_due());
}

fn set_threads(model: &mut Model, options: &Options) -> Result<(), String> {
    let threads = c_int::try_from(options.threads.get()).unwrap_or(c_int::MAX);
    // HiGHS refuses to run with a pool of another size.
    if POOL_SIZE.replace(Some(threads)) != Some(threads) {
        // SAFETY: the pool belongs to this thread, on which HiGHS is not running.
        unsafe { sys::Highs_resetGlobalScheduler(1) };
    }
    set(model, "threads", threads)
}

fn configure(model: &mut Model, integers: bool, options: &Options) -> Result<(), String> {
    set_threads(model, options)?;
    // HiGHS calls a reached gap optimal, and its default gaps are far wider than that word allows.
    set(model, "mip_rel_gap", 1e-9)?;
    set(model, "mip_abs_gap", 1e-9)?;
    if let Some(remaining) = options.stop.remaining() {
        set(model, "time_limit", remaining.as_secs_f64())?;
    }
    match options.algorithm {
        Algorithm::Simplex if !integers => set(model, "solver", "simplex"),
        Algorithm::InteriorPoint if !integers => {
            set(model, "solver", "ipm")?;
            // "choose" crosses over only where the interior point alone is not accurate enough.
            set(model, "run_crossover", "choose")
        }
        _ => Ok(()),
    }
}

fn set(model: &mut Model, option: &str, value: impl HighsOptionValue) -> Result<(), String> {
    model.try_set_option(option, value).map_err(|_| format!("it refused the option {option}"))
}
