//! The commands that read and answer at once.

use crate::{Description, Event, Monitor, Plan};
use anyhow::Result;

use super::args::{EstimateArgs, FitArgs, InfoArgs, RouteArgs, VerifyArgs};
use super::guard::check_output;
use super::output;
use super::verdict::Verdict;

fn noting() -> Monitor {
    Monitor::new().on_event(|event| {
        if let Event::Note(text) = event {
            output::note(text);
        }
    })
}

pub fn verify(VerifyArgs { plan, request, json }: &VerifyArgs) -> Result<Verdict> {
    let found = Plan::read(plan)?.verify_with(request)?;
    output::print(&if *json { found.to_json() } else { found.summary().into() })?;
    Ok(Verdict::of(found.is_verified()))
}

pub fn route(RouteArgs { plan, mut request, json }: RouteArgs) -> Result<Verdict> {
    request.paths |= json;
    let replay = request.run(&Plan::read(plan)?, &noting())?;
    output::print(&if json { replay.to_json() } else { replay.summary() })?;
    Ok(Verdict::of(replay.fits()))
}

pub fn fit(args: &FitArgs) -> Result<Verdict> {
    args.output.iter().try_for_each(|path| check_output(path, &args.request.inputs()))?;
    let fitted = args.request.run(&noting())?;
    if let Some(path) = &args.output {
        crate::formats::save(path, &fitted.instance.to_json())?;
        output::print(&if args.json { fitted.to_json() } else { fitted.summary() })?;
    } else {
        output::note(fitted.sentence());
        output::print(&fitted.instance.to_json())?;
    }
    Ok(Verdict::Good)
}

pub fn estimate(args: &EstimateArgs) -> Result<Verdict> {
    args.output.iter().try_for_each(|path| check_output(path, &args.request.inputs()))?;
    let estimated = args.request.run(&noting())?;
    if let Some(path) = &args.output {
        for note in crate::save_instance(&estimated.instance, path)? {
            output::note(note);
        }
        output::print(&if args.json { estimated.to_json() } else { estimated.summary() })?;
    } else {
        output::note(estimated.sentence());
        output::print(&estimated.instance.to_json())?;
    }
    Ok(Verdict::Good)
}

pub fn info(InfoArgs { input, tables, json }: &InfoArgs) -> Result<Verdict> {
    let (instance, notes) = input.read_without_costs(tables)?;
    notes.iter().for_each(output::note);
    let description = Description::of(&instance);
    output::print(&if *json { description.to_json() } else { description.summary() })?;
    Ok(Verdict::Good)
}
