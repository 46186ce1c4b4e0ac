// Runs CBC with event handlers. Its C interface has none, so it can neither stop a search nor show
// what the search has found. events.rs declares the same three types.

#include <CbcEventHandler.hpp>
#include <CbcModel.hpp>
#include <CbcSolver.hpp>
#include <ClpEventHandler.hpp>
#include <OsiClpSolverInterface.hpp>
#include <chrono>

struct Problem {
  int columns, rows;
  const int *starts, *indices;
  const double *coefficients, *lower, *upper, *costs, *least, *most;
  const bool *integer;
  const double *start;  // may be null
};

struct Hooks {
  const void *job;
  bool (*is_due)(const void *job);
  void (*found)(const void *job, const double *values);
  void (*proved)(const void *job, double bound);
};

enum End { OPTIMAL, INFEASIBLE, UNBOUNDED, STOPPED, FAILED };

namespace {

using Clock = std::chrono::steady_clock;

// After the stop, a search gets this long to end by itself before its LPs are cut short.
constexpr std::chrono::milliseconds PATIENCE{200};
// CBC writes "no value" as a number above this.
constexpr double NO_VALUE = 1e49;

struct Run {
  const Problem &problem;
  const Hooks &hooks;
  bool searching = false, stopped = false, cut_short = false;
  Clock::time_point stopped_at{};
  double incumbent = NO_VALUE;

  bool is_due() {
    if (!stopped && hooks.is_due(hooks.job)) {
      stopped = true;
      stopped_at = Clock::now();
    }
    return stopped;
  }

  void take_incumbent(const CbcModel &model) {
    if (model.bestSolution() && model.getNumCols() == problem.columns && model.getObjValue() < incumbent) {
      incumbent = model.getObjValue();
      hooks.found(hooks.job, model.bestSolution());
    }
  }

  // CBC takes an LP that was cut short for infeasible, and gives the incumbent's value while it has no bound.
  void take_bound(const CbcModel &model) {
    double bound = model.getBestPossibleObjValue();
    if (!cut_short && bound > -NO_VALUE && bound < NO_VALUE && bound < model.getObjValue()) {
      hooks.proved(hooks.job, bound);
    }
  }
};

struct LpEvents : ClpEventHandler {
  Run *run;
  explicit LpEvents(Run *run) : run(run) {}
  ClpEventHandler *clone() const override { return new LpEvents(*this); }

  int event(Event which) override {
    if (which == endOfIteration && run->is_due() && (!run->searching || Clock::now() > run->stopped_at + PATIENCE)) {
      run->cut_short = true;
      model_->setMaximumIterations(0);
    }
    return -1;
  }
};

struct SearchEvents : CbcEventHandler {
  Run *run;
  explicit SearchEvents(Run *run) : run(run) {}
  CbcEventHandler *clone() const override { return new SearchEvents(*this); }

  CbcAction event(CbcEvent which) override {
    bool between_nodes = which == node || which == treeStatus;
    // A search with a parent is a heuristic's, over other columns.
    if (!model_->parentModel()) {
      if (between_nodes || which == solution || which == heuristicSolution) run->take_incumbent(*model_);
      if (between_nodes && !run->stopped) run->take_bound(*model_);
    }
    // Heuristics and rounds of cuts look at the clock, but not at what an event returns.
    if (run->is_due()) model_->setMaximumSeconds(0.0);
    return run->stopped && between_nodes ? stop : noAction;
  }
};

int at_stage(CbcModel *model, int stage) {
  constexpr int RELAXATION_SOLVED = 1, SEARCH_ENDED = 4;
  auto *events = dynamic_cast<SearchEvents *>(model->getEventHandler());
  if (!events) return 0;
  Run &run = *events->run;
  if (stage == RELAXATION_SOLVED) {
    run.searching = true;
    if (!run.cut_short && model->solver()->isProvenOptimal()) run.hooks.proved(run.hooks.job, model->solver()->getObjValue());
    return run.is_due();
  }
  if (stage == SEARCH_ENDED) {
    run.take_incumbent(*model);
    run.take_bound(*model);
  }
  return 0;
}

End solve_lp(OsiClpSolverInterface &lp, Run &run) {
  lp.setDblParam(OsiPrimalTolerance, 1e-9);
  lp.setDblParam(OsiDualTolerance, 1e-9);
  lp.initialSolve();
  if (run.cut_short) return STOPPED;
  if (lp.isProvenOptimal()) {
    run.hooks.found(run.hooks.job, lp.getColSolution());
    return OPTIMAL;
  }
  return lp.isProvenDualInfeasible() ? UNBOUNDED : lp.isProvenPrimalInfeasible() ? INFEASIBLE : FAILED;
}

End search(OsiClpSolverInterface &lp, Run &run) {
  const Problem &problem = run.problem;
  CbcModel model(lp);
  CbcSolverUsefulData settings;
  settings.useSignalHandler_ = false;
  CbcMain0(model, settings);
  model.setLogLevel(0);
  SearchEvents events(&run);
  model.passInEventHandler(&events);
  if (problem.start) {
    double cost = 0.0;
    for (int column = 0; column < problem.columns; column++) cost += problem.costs[column] * problem.start[column];
    model.setBestSolution(problem.start, problem.columns, cost, true);
  }
  // Preprocessing cannot be stopped, and would leave each incumbent in other columns until the very end.
  // Probing can cut off the optimum when the costs span several decades.
  const char *words[] = {"robnet",      "-log", "0",        "-slog", "0",      "-increment", "1e-9",
                         "-preprocess", "off",  "-probing", "off",   "-solve", "-quit"};
  CbcMain1(sizeof words / sizeof *words, words, model, at_stage, settings);

  if (run.stopped) return STOPPED;
  if (model.isProvenOptimal() && model.bestSolution()) {
    run.hooks.found(run.hooks.job, model.bestSolution());
    return OPTIMAL;
  }
  return model.isContinuousUnbounded() ? UNBOUNDED : model.isProvenInfeasible() ? INFEASIBLE : FAILED;
}

}  // namespace

extern "C" End robnet_cbc_solve(const Problem *problem, const Hooks *hooks) noexcept try {
  Run run{*problem, *hooks};
  OsiClpSolverInterface lp;
  lp.messageHandler()->setLogLevel(0);
  lp.loadProblem(problem->columns, problem->rows, problem->starts, problem->indices, problem->coefficients,
                 problem->lower, problem->upper, problem->costs, problem->least, problem->most);
  for (int column = 0; column < problem->columns; column++) {
    if (problem->integer[column]) lp.setInteger(column);
  }
  // Otherwise Clp takes over SIGINT while it solves the first LP.
  constexpr int INTERRUPT_HANDLING = 2, OFF = 1;
  ClpSolve options;
  options.setSpecialOption(INTERRUPT_HANDLING, OFF);
  lp.setSolveOptions(options);
  LpEvents events(&run);
  lp.getModelPtr()->passInEventHandler(&events);
  return lp.getNumIntegers() == 0 ? solve_lp(lp, run) : search(lp, run);
} catch (...) {
  return FAILED;
}
