//! Searches that run side by side.

use robnet_design::DesignError;

/// Runs `work` once for each thread of the caller's pool, with its number and theirs.
///
/// Each has a pool of its own, so that its parallel loops never wait behind another's search.
pub fn on_each_thread(work: impl Fn(usize, usize) -> Result<(), DesignError> + Sync) -> Result<(), DesignError> {
    let (threads, work) = (rayon::current_num_threads(), &work);
    let alone = move |number: usize| match rayon::ThreadPoolBuilder::new().num_threads(1).build() {
        Ok(pool) => pool.install(|| work(number, threads)),
        Err(error) => Err(DesignError::Refused { place: "a thread of the search".into(), reason: error.to_string() }),
    };
    std::thread::scope(|scope| {
        let workers: Vec<_> = (0..threads).map(|number| scope.spawn(move || alone(number))).collect();
        workers
            .into_iter()
            .try_for_each(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
