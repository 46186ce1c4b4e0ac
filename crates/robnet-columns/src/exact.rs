//! A layout as an LP, for the last digits.

use robnet_design::{DesignError, Settings};
use robnet_lp::{Expr, Model, Outcome, Var, sum};

use crate::incidence::Incidence;
use crate::layout::Layout;
use robnet_design::SupplyModel;

/// An interior-point method leaves shares of about this size on columns that carry nothing.
const DUST: f64 = 1e-9;

/// Puts the optimum into the rows of `layout`, the shares of `incidence` and `amounts`. Tells whether there is one.
pub(crate) fn solve(
    layout: &mut Layout,
    incidence: &mut Incidence,
    supply: &SupplyModel,
    amounts: &mut [f64],
    settings: &Settings,
) -> Result<bool, DesignError> {
    let terms: usize =
        layout.rows.iter().map(|row| row.direct.len() + 2 * row.terms.len() + 3 * row.crossings.len()).sum();
    settings.check_size("the LP over the routes so far", terms as f64)?;
    let mut model = Model::new();
    let sized = |model: &mut Model, bounds: [f64; 2], unit: f64| {
        let var = model.variable("", bounds[0]..=bounds[1]);
        model.set_unit(var, if unit > 0.0 { unit } else { bounds[0] });
        var
    };
    let any = [0.0, f64::INFINITY];
    let bought: Vec<Var> = supply
        .offers
        .iter()
        .zip(&layout.amount_sizes)
        .map(|(offer, &size)| sized(&mut model, offer.bounds, 4.0 * size))
        .collect();
    let mut capacities: Vec<Expr> = supply.free.iter().map(|&free| free.into()).collect();
    for (offer, &amount) in supply.offers.iter().zip(&bought) {
        for &(id, gives) in offer.gives.iter() {
            capacities[id.index()].add_term(amount, gives);
        }
    }
    model.minimize(sum(supply.offers.iter().zip(&bought).map(|(offer, &amount)| offer.cost * amount)));
    for cut in &supply.rules {
        model.row("", sum(cut.terms.iter().map(|&(offer, weight)| weight * bought[offer])).ge(cut.least));
    }
    let mut shares = vec![None; incidence.shares.len()];
    for columns in incidence.choices() {
        for column in columns.clone() {
            shares[column] = Some(sized(&mut model, any, (10.0 * layout.share_sizes[column]).min(1.0)));
        }
        model.row("", sum(shares[columns].iter().flatten().copied()).equals(1.0));
    }
    let of = |terms: &[(u32, f64)]| {
        sum(terms.iter().filter_map(|&(column, factor)| Some(factor * shares[column as usize]?)))
    };
    let mut handles = Vec::new();
    for row in &layout.rows {
        let (span, mut load) = (layout.spans[row.resource()], of(&row.direct) + row.fixed);
        let mut units = vec![0.0f64; row.thresholds.len()];
        for (crossing, (at, size)) in
            row.crossings.iter().flat_map(|crossing| crossing.packs.map(|pack| (crossing, pack)))
        {
            units[at as usize] = units[at as usize].max(if size > 0.0 { crossing.rise / size } else { 0.0 });
        }
        let levels: Vec<Var> = row
            .thresholds
            .iter()
            .zip(units)
            .map(|(own, unit)| sized(&mut model, any, unit.min(span / own.limit)))
            .collect();
        for (threshold, &level) in row.thresholds.iter().zip(&levels) {
            load.add_term(level, threshold.limit);
        }
        let mut peaks = Vec::new();
        for (crossing, terms) in row.crossings() {
            let (share, excess) = (of(terms) + crossing.fixed, sized(&mut model, any, crossing.rise.min(span)));
            load.add_multiple(crossing.least, &share);
            load += excess;
            let covered = sum(crossing.packs.iter().map(|&(at, size)| size * levels[at as usize])) + excess;
            peaks.push(model.row("", covered.ge(crossing.rise * share)));
        }
        handles.push((model.row("", capacities[row.resource().index()].clone().ge(load)), peaks, levels));
    }
    let mut options = settings.lp_options().with_duals();
    // Neither the plan nor the bound rests on the solver's accuracy.
    options.inexact = true;
    options.tolerance = 1e-10;
    if !options.solver.gives_duals() {
        options.solver = Default::default();
    }
    let (Outcome::Optimal(best) | Outcome::Approximate(best)) = model.solve(&options)? else { return Ok(false) };
    let dual_of = |row| best.dual(row).unwrap_or(0.0).max(0.0);
    for (row, (dual, peaks, levels)) in layout.rows.iter_mut().zip(handles) {
        row.dual.point = dual_of(dual);
        for (crossing, peak) in row.crossings.iter_mut().zip(peaks) {
            crossing.peak.point = dual_of(peak).min(row.dual.point);
        }
        for (threshold, level) in row.thresholds.iter_mut().zip(levels) {
            threshold.level.point = best[level].max(0.0);
        }
    }
    for columns in incidence.choices().collect::<Vec<_>>() {
        let share = |column: usize| {
            shares[column]
                .map(|var| best[var])
                .filter(|&share| share > DUST * layout.share_sizes[column])
                .unwrap_or(0.0)
        };
        let total: f64 = columns.clone().map(share).sum();
        for column in columns.filter(|_| total > 0.0) {
            incidence.shares[column] = share(column) / total;
        }
    }
    for (amount, var) in amounts.iter_mut().zip(bought) {
        *amount = best[var];
    }
    Ok(true)
}
