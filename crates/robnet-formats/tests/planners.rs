//! Files as planners keep them: with units, in one workbook, and as tools and routers print them.

use std::fmt::Write;

use proptest::prelude::*;
use robnet_formats::{Instance, Matrices, RateUnit, ReadOptions, WorkbookCell, workbook};
use robnet_testkit::*;

fn parse(bytes: impl AsRef<[u8]>) -> Instance {
    Instance::parse(bytes.as_ref(), &ReadOptions::new()).unwrap().value
}

fn refusal(bytes: impl AsRef<[u8]>) -> String {
    Instance::parse(bytes.as_ref(), &ReadOptions::new()).unwrap_err().to_string()
}

/// A workbook whose sheets are given as comma-separated text.
fn book(sheets: &[(&str, &str)]) -> Vec<u8> {
    let cell = |text: &str| text.parse().map_or_else(|_| WorkbookCell::Text(text.into()), WorkbookCell::Number);
    let rows = |text: &str| text.lines().map(|line| line.split(',').map(cell).collect()).collect();
    workbook(&sheets.iter().map(|&(name, text)| (name, rows(text))).collect::<Vec<_>>()).unwrap()
}

fn capacities(instance: &Instance) -> Vec<f64> {
    let unit = instance.units.rate.unwrap();
    instance.network.links().iter().map(|link| unit.convert(link.capacity.unwrap(), RateUnit::Bit)).collect()
}

/// Each direction of each link, by its ends' names and its weight.
fn directions(instance: &Instance) -> Vec<(String, String, u32)> {
    let name = |node| instance.network.nodes()[node].name.clone();
    let both = |link: &robnet_formats::graph::Link| {
        let (forth, back) = (link.weight.unwrap(), link.reverse_weight.or(link.weight).unwrap());
        [(name(link.from), name(link.to), forth), (name(link.to), name(link.from), back)]
    };
    let mut all: Vec<_> = instance.network.links().iter().flat_map(both).collect();
    all.sort();
    all
}

/// Links by their two ends, which differ, and their two weights.
fn weighted_links() -> impl Strategy<Value = Vec<(u32, u32, u32, u32)>> {
    let link = (0..6u32, 1..6u32, 1..65_536u32, 1..65_536u32);
    prop::collection::vec(link.prop_map(|(from, step, forth, back)| (from, (from + step) % 6, forth, back)), 1..12)
}

fn expected(links: &[(u32, u32, u32, u32)], name: fn(u32) -> String) -> Vec<(String, String, u32)> {
    let both = |&(from, to, forth, back)| [(name(from), name(to), forth), (name(to), name(from), back)];
    let mut all: Vec<_> = links.iter().flat_map(both).collect();
    all.sort();
    all
}

const RATES: [(&str, f64); 5] = [("bps", 1.0), ("kbit/s", 1e3), ("Mbps", 1e6), ("Gbit/s", 1e9), ("Tbps", 1e12)];

proptest! {
    #![proptest_config(ProptestConfig::with_cases(48))]

    #[test]
    fn a_utilization_does_not_depend_on_the_units_or_on_where_they_stand(
        (of_links, of_demands) in (prop::sample::select(&RATES[..]), prop::sample::select(&RATES[..])),
        (capacity, volume) in (1..1000u32, 1..1000u32),
        (in_cells, links_first) in (any::<bool>(), any::<bool>()),
    ) {
        let table = |heading: &str, amount, unit: &str| match in_cells {
            true => format!("from,to,{heading}\na,b,{amount} {unit}"),
            false => format!("from,to,{heading} ({unit})\na,b,{amount}"),
        };
        let (links, demands) = (table("Capacity", capacity, of_links.0), table("Traffic", volume, of_demands.0));
        let mut sheets = [("Sheet1", demands.as_str()), ("Sheet2", links.as_str())];
        sheets.rotate_left(links_first.into());
        let instance = parse(book(&sheets));
        let capacity_in_bits = f64::from(capacity) * of_links.1;
        prop_assert!(same(capacities(&instance)[0], capacity_in_bits));
        let read = instance.demands.iter().next().unwrap().value / instance.network.links().iter().next().unwrap().capacity.unwrap();
        prop_assert!((read * capacity_in_bits / (f64::from(volume) * of_demands.1) - 1.0).abs() < 1e-12);
    }

    #[test]
    fn a_workbook_opens_as_it_was_written(problem in problems(5, 5, 4)) {
        let instance = Instance::new("network", problem.network().clone(), problem.demands().clone());
        let read = parse(instance.to_workbook().unwrap().value);
        prop_assert_eq!((read.network, read.demands), (instance.network, instance.demands));
    }

    #[test]
    fn dot_gives_back_the_links_that_were_written(links in weighted_links(), end in prop::sample::select(vec![";", "\n", " /* -- */ "])) {
        let name = |node| format!("site \"{node}\" -- x");
        let mut text = String::from("// drawn by hand\ngraph core { node [shape=box]\n");
        for &(from, to, forth, back) in &links {
            write!(text, "{:?} -- {:?} [weight={forth}, reverse_weight=\"{back}\"]{end}", name(from), name(to)).unwrap();
        }
        prop_assert_eq!(directions(&parse(text + "}")), expected(&links, name));
    }

    #[test]
    fn an_ospf_database_gives_back_the_links_that_were_advertised(links in weighted_links(), is_cisco in any::<bool>()) {
        let name = |node| format!("10.255.0.{node}");
        let metric = if is_cisco { "TOS 0 Metrics" } else { "TOS 0 Metric" };
        let mut text = String::from("       OSPF Router with ID (10.255.0.0)\n\n  Router Link States (Area 0.0.0.0)\n");
        for router in 0..6 {
            let halves = |(subnet, &(from, to, forth, back))| [(from, to, forth, subnet, 1), (to, from, back, subnet, 2)];
            let own: Vec<_> = links.iter().enumerate().flat_map(halves).filter(|half| half.0 == router).collect();
            write!(text, "\n  LS age: 12\n  Advertising Router: {}\n   Number of Links: {}\n", name(router), own.len()).unwrap();
            for (_, far, weight, subnet, host) in own {
                write!(
                    text,
                    "\n    Link connected to: another Router (point-to-point)\n     (Link ID) Neighboring Router ID: {}\n     \
                     (Link Data) Router Interface address: 10.0.{subnet}.{host}\n       {metric}: {weight}\n",
                    name(far)
                ).unwrap();
            }
        }
        prop_assert_eq!(directions(&parse(&text)), expected(&links, name));
        let cut_short = &text[..text.rfind("    Link connected").unwrap()];
        prop_assert!(refusal(cut_short).contains("cut short"));
    }
}

#[test]
fn one_column_may_mix_units() {
    let instance = parse("Router A,Z end,Speed\na,b,100G\nb,c,2.5 Gbit/s\nc,d,155 Mbps\n");
    assert_eq!(capacities(&instance), [100e9, 2.5e9, 155e6]);
}

#[test]
fn a_deviation_may_be_a_percentage() {
    let instance = parse(book(&[("Links", "from,to\na,b"), ("Demands", "from,to,value,deviation\na,b,200,25%")]));
    assert_eq!(instance.demands.iter().next().unwrap().deviation, Some(50.0));
}

#[test]
fn a_table_with_additions_gives_the_clean_one() {
    let instance = parse("from,to\na,b\nb,Köln\n");
    let volumes = |text: &str| {
        let matrices = Matrices::parse(text.as_bytes(), &instance, &ReadOptions::new()).unwrap().value;
        let demands = matrices.covering(&instance.network, &instance.demands).unwrap();
        let matrices = matrices.scenarios(&instance.network, &demands).unwrap();
        matrices.into_iter().map(|matrix| matrix.traffic.iter().copied().collect()).collect::<Vec<Vec<f64>>>()
    };
    for text in [
        "time,a->b,b->Köln\n08:00,1,2\n08:05,3,4\n",
        "time,a->b,b->Köln\n08:00,1,2\n# 08:02,9,9\n08:05,3,4\n",
        "time,a->b,b->Köln,Total\n08:00,1,2,3\n08:05,3,4,7\nTotal,4,6,10\n",
        "time,a->b,b->Ko\u{308}ln\n08:00,1,2\n08:05,3,4\n",
        "time,from,to,value\n08:00:01,a,b,1\n08:00:04,b,Köln,2\n08:05:01,a,b,3\n08:05:03,b,Köln,4\n",
    ] {
        assert_eq!(volumes(text), [[1.0, 2.0], [3.0, 4.0]], "{text}");
    }
}

#[test]
fn what_would_be_a_guess_is_refused() {
    let texts = [
        "from,to\na,b\nb,a\nb,c\nc,b\nc,a\n",
        "from,to,cost\na,b,3\nb,c,\n",
        "from,to,bandwidth,speed\na,b,3,4\n",
        "from,to,capacity\na,b,3 ms\n",
        "Dear planner,\n\nthe file follows tomorrow.\n",
        "graph { a -- b [weight=1 ",
    ];
    let two_lists = book(&[("Sheet1", "from,to,capacity\na,b,1"), ("Sheet2", "from,to,capacity\na,b,2")]);
    let refusals: Vec<String> = texts.iter().map(refusal).chain([refusal(two_lists)]).collect();
    insta::assert_snapshot!(refusals.join("\n"));
}

#[test]
fn a_unit_may_stand_in_full_width_brackets() {
    assert_eq!(capacities(&parse("from,to,capacity（Gbps）\na,b,3\n")), [3e9]);
}

#[test]
fn a_text_cell_whose_point_may_group_thousands_is_refused() {
    let cells = |texts: [&str; 3]| texts.map(|text| robnet_formats::WorkbookCell::Text(text.into())).to_vec();
    let rows = vec![cells(["from", "to", "capacity"]), cells(["a", "b", "31.000"])];
    assert!(refusal(robnet_formats::workbook(&[("Links", rows)]).unwrap()).contains("--decimal"));
}

#[test]
fn a_row_may_name_its_cable_and_several_modules() {
    let instance = parse("from,to,cable,modules\na,b,west,100:9000; 400:24000\nb,a,west,100 @ 9000\n");
    let link = instance.network.links().iter().next().unwrap();
    let modules: Vec<_> = link.modules.iter().map(|module| (module.capacity, module.cost)).collect();
    assert_eq!((link.cable.as_deref(), modules), (Some("west"), vec![(100.0, 9000.0), (400.0, 24000.0)]));
}
