use robnet_formats::graph::Link;
use robnet_formats::{FormatError, Instance, Noted, RateUnit, WorkbookCell, workbook};

use crate::common::*;

fn join(dump: &str, inventory: &str) -> Result<Noted<Instance>, FormatError> {
    parse(&sample(dump), |options| {
        options.given.insert("inventory".into(), inventory.into());
        options.inventory = Some("inventory".into());
    })
}

fn link<'a>(read: &'a Noted<Instance>, id: &str) -> &'a Link {
    &read.value.network.links()[read.value.network.link_named(id).unwrap()]
}

#[test]
fn subnets_and_metrics_tell_parallel_links_apart() {
    let inventory = "id,from,to,from_interface,to_interface,subnet,capacity,metric,duct\n\
        slow,R2.example.net,r1,b,a,10.1.2.0/30,10G,,east\nfast,r1,R2.example.net,,,10.1.1.1,100G,15,west\n\
        far,10.0.0.4,r5,,,,10G,50,\nnear,10.0.0.4,r5,,,,40G,20,\nplanned,r1,r6,,,,10G,,\n\
        p2,R2.example.net,switch,,,,1G,,\np3,switch,r3,,,,1G,,\np4,10.0.0.4,switch,,,,1G,,\n";
    let read = join("frr-isis.txt", inventory).unwrap();
    for expected in ["fast 10/10", "slow 10/30", "near 20/20", "far 50/60", "p3 10"] {
        assert!(links(&read).contains(&expected.into()), "{expected}");
    }
    let slow = link(&read, "slow");
    assert_eq!((slow.capacity, &slow.risks[..]), (Some(10.0), &["east".into()][..]));
    assert_eq!(slow.interfaces, [Some("a".into()), Some("b".into())]);
    assert_noted(&read, "not in the database are left out: planned (line 6)");
    assert_noted(&read, "not in the inventory: r1_r3, r1_r5, r3_r6, r4_r6, r5_r6");
    assert_noted(&read, "fast has 10, not 15");
    assert!(read.notes.iter().all(|note| !note.contains("subnet")), "{:#?}", read.notes);
}

#[test]
fn parallel_links_that_nothing_tells_apart_are_not_guessed() {
    let read = join("frr-isis.txt", "id,from,to,capacity\nx,r1,r2,10\ny,r1,r2,100\nz,r1,r3,40\n").unwrap();
    assert_eq!(link(&read, "r1_r2").capacity, None);
    assert_noted(&read, "no address or metric tells which is which: x (line 2), y (line 3)");
}

#[test]
fn addresses_give_routers_their_names() {
    let inventory = "Router A,Router Z,IP A,Speed\nOslo,Bern,10.1.3.2,10\nRome,Bern,10.1.5.1,20\n";
    let read = join("frr-area-0.txt", inventory).unwrap();
    assert_noted(&read, "10.0.0.1 is Oslo, 10.0.0.3 is Bern, 10.0.0.6 is Rome");
    assert_eq!(link(&read, "Rome_Bern").capacity, Some(20.0));
}

#[test]
fn advertised_bandwidths_fill_gaps_and_show_conflicts() {
    let inventory = "id,from,to,from_interface,capacity (Gbit/s),srlg\nx,a,b,2,40,7\n";
    let read = join("xr-isis.txt", inventory).unwrap();
    assert_eq!(read.value.units.rate, Some(RateUnit::Gigabit));
    assert_eq!([link(&read, "x").capacity, link(&read, "a_b").capacity], [Some(40.0), Some(100.0)]);
    assert_eq!(link(&read, "x").risks.len(), 3);
    assert_noted(&read, "x has 40, and advertises 10");
}

#[test]
fn a_row_for_each_direction_is_one_link() {
    let read =
        join("junos-isis.txt", "from,to,interface,capacity,metric\nb,a,xe-1,40G,20\na,b,xe-0,40G,100\n").unwrap();
    assert_eq!(links(&read), ["b_a 100/20"]);
    assert_eq!(link(&read, "b_a").interfaces, [Some("xe-0".into()), Some("xe-1".into())]);
    assert!(read.notes.iter().all(|note| !note.contains("differ")), "{:#?}", read.notes);
}

#[test]
fn a_workbook_brings_loopbacks_positions_and_demands() {
    let cell = |text: &str| text.parse().map_or_else(|_| WorkbookCell::Text(text.into()), WorkbookCell::Number);
    let rows = |text: &str| text.lines().map(|line| line.split(',').map(cell).collect()).collect();
    let sheets = [
        ("Links", rows("from,to,capacity\nOslo,Bern,40G")),
        ("Nodes", rows("name,loopback,lon,lat\nOslo,10.0.0.1,10.7,59.9\nBern,10.0.0.3,7.4,46.9")),
        ("Demands", rows("from,to,value\nOslo,Bern,5")),
    ];
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, workbook(&sheets).unwrap()).unwrap();
    let read = parse(&sample("frr-isis.txt"), |options| options.inventory = Some(file.path().into())).unwrap();
    let network = &read.value.network;
    let bern = &network.nodes()[network.node_named("Bern").unwrap()];
    assert!(bern.overloaded && bern.position.is_some());
    assert_eq!((read.value.demands.len(), link(&read, "Oslo_Bern").capacity), (1, Some(40.0)));
}

#[test]
fn an_inventory_of_another_network_is_refused() {
    let refused = join("xr-isis.txt", "from,to,capacity\nx,y,1\n").unwrap_err().to_string();
    assert!(refused.starts_with("inventory: none of its links is one of the database"), "{refused}");
    let refused = parse("from,to\na,b\n", |options| options.inventory = Some("x".into())).unwrap_err().to_string();
    assert!(refused.contains("--inventory needs a router's"));
}
