//! What is no link counts for its node, once.

use serde_json::Value;

use crate::{assert_gives, network_with, read, read_into};

pub const ROUTER: &str = "router,interface,in,out
r2,Gi0/1,100,40
r2,BE1,300,500
r2,Te0/1,140,260
r2,Te0/2,160,240
r2,Te0/3,420,270
r2,Te0/3.10,400,200
r2,Te0/3.20,20,70
r2,Gi0/7,5,15
r2,Loopback0,1,1
r2,MgmtEth0/RP0/CPU0/0,2,2
r2,tunnel-te5,0,90";

#[test]
fn members_subinterfaces_and_loopbacks_are_no_traffic() {
    assert_gives(
        read(ROUTER),
        "k1 100/40, k2 500/300, r2 425/285",
        r#"sends and receives: "Gi0/7" of "r2"; "Te0/3" of "r2""#,
    );
}

#[test]
fn a_bundle_at_the_edge_counts_once() {
    let text = "router,interface,in,out\nr1,Gi0/0/1,40,100\nr1,Po2,100,40\nr1,Gi0/0/2,55,20\nr1,Gi0/0/3,45,20";
    assert_gives(read(text), "k1 100/40, r1 100/40", "");
}

#[test]
fn members_that_cannot_be_told_leave_the_totals_unknown() {
    let rows = [("BE1,300,500", ""), ("Te0/1,20,450", "BE1"), ("Te0/2,280,50", "BE1"), ("Te0/3,200,100", "")];
    let plain: String = rows.map(|row| format!("\nr2,{}", row.0)).concat();
    assert_gives(
        read(&format!("router,interface,in,out{plain}")),
        "k2 500/300",
        "the members of \"BE1\" are not known",
    );
    let stated: String = rows.map(|row| format!("\nr2,{},{}", row.0, row.1)).concat();
    assert_gives(read(&format!("router,interface,in,out,bundle{stated}")), "k2 500/300, r2 200/100", "");
}

#[test]
fn a_port_under_a_link_is_no_edge_but_its_other_subinterfaces_are() {
    let text = "router,interface,in,out\nr3,xe-0/0/0,50,30\nr3,xe-0/0/1,17,29\nr3,xe-0/0/1.7,10,20\nr3,xe-0/0/1.8,7,9";
    assert_gives(read(text), "k2 50/30, port 20/10, r3 7/9", "");
}

#[test]
fn a_link_without_an_interface_is_never_counted_as_an_edge() {
    let read = |text| {
        let network = network_with(|network| network["links"][0]["from_interface"] = Value::Null);
        read_into(network, &[("c.csv", text)], "busy-hour", &[])
    };
    let blind = read("router,interface,in,out\nr1,e1,40,100\nr1,e2,100,40\nr2,Gi0/1,100,40");
    assert_gives(blind, "k1 100/40", r#"at "r1", the interface of link "k1" is not known"#);
    let told = read("router,interface,neighbor,in,out\nr1,e1,r2,40,100\nr1,e2,customer,100,40");
    assert_gives(told, "k1 100/40, r1 100/40", "");
}

#[test]
fn a_link_under_another_name_is_never_counted_as_an_edge() {
    let text = "router,interface,in,out\nr1,Gi0/0/11,40,100\nr1,Gi0/0/2,100,40\nr2,Gi0/1,100,40";
    assert_gives(read(text), "k1 100/40", r#""Gi0/0/11" may be the link on "GigabitEthernet0/0/1""#);
}

#[test]
fn a_total_needs_all_its_interfaces() {
    let text = "router,interface,in,out\nr1,Gi0/0/1,40,100\nr1,Gi0/0/2,60,30\nr1,Gi0/0/3,40,n/a";
    assert_gives(read(text), "k1 100/40, r1 100/-", r#"what "r1" receives"#);
}
