//! `--apply` into a copy of the user's own table.

use crate::Desk;

fn tables(links: &str, demands: &str) -> Desk {
    let desk = Desk::new();
    desk.write("links.csv", links);
    desk.write("demands.csv", demands);
    desk
}

/// The notes of a command that must succeed.
#[track_caller]
fn notes(desk: &Desk, line: &str) -> String {
    let ran = desk.run(line);
    assert_eq!(ran.code, 0, "{line}: {}", ran.stderr);
    ran.stderr
}

const DESIGN: &str = "design links.csv --demands demands.csv --uncertainty nominal --routing igp --apply out.csv";

#[test]
fn a_csv_file_changes_only_in_the_cells_that_must() {
    let table = |first: &str, second: &str| {
        format!(
            "\u{feff}# the backbone\r\nSite A;Site B;Bandwidth;OSPF cost;Remark\r\n\
             a;b;{first};1;\"says \"\"hi\"\";\r\ntwice\"\r\nb;c;{second};1;=1+1\r\n\r\nc;d; 2,5G ;1;\r\n"
        )
    };
    let desk = tables(&table("2x10G", "500 Mbit/s"), "from,to,value (Gbps)\na,c,20.125\n");
    desk.write("prices.csv", "capacity (Mbps),price\n125,1\n");
    let notes = notes(&desk, &format!("{DESIGN} --catalogue prices.csv"));
    assert_eq!(desk.read("out.csv"), table("1x0,1250G + 2x10G", "20125 Mbit/s"));
    assert!(notes.contains("2 of the capacities") && notes.contains("give --catalogue again"), "{notes}");
}

#[test]
fn a_link_whose_directions_differ_gets_a_row_for_its_way_back() {
    let links = "id,from,to,capacity,metric,reverse_weight,from_interface,owner\np,a,b,,1,3,eth0,me\nq,b,c,9,1,,,you\n";
    let desk = tables(links, "from,to,value\na,c,8\nb,a,2\n");
    let said = notes(&desk, &format!("{DESIGN} --expand"));
    assert!(said.contains("for its way back: 1"), "{said}");
    assert_eq!(
        desk.read("out.csv"),
        "id,from,to,capacity,metric,reverse_weight,from_interface,owner,mode,cable,to_interface\n\
         p,a,b,8,1,,eth0,me,directed,p,\nq,b,c,9,1,,,you,duplex,,\np',b,a,2,3,,,,directed,p,eth0\n"
    );
    desk.write("prices.csv", "capacity,price\n10,1\n");
    let again = "design out.csv --demands demands.csv --routing igp --catalogue prices.csv";
    assert!(notes(&desk, again).contains("2 directed links are halves of cables, and each pays"));
}

#[test]
fn rows_that_were_merged_each_get_their_direction() {
    let desk = tables("from,to,capacity,metric\na,b,1,1\nb,a,1,2\n", "from,to,value\na,b,8\nb,a,2\n");
    desk.write("prices.csv", "capacity,price\n10,1\n");
    notes(&desk, &format!("{DESIGN} --links duplex --catalogue prices.csv"));
    assert_eq!(desk.read("out.csv"), "from,to,capacity,metric\na,b,11,1\nb,a,11,2\n");
    assert!(notes(&desk, &format!("{DESIGN} --links duplex --expand")).contains("read it without --links"));
    assert_eq!(
        desk.read("out.csv"),
        "from,to,capacity,metric,mode,cable\na,b,8,1,directed,a_b\nb,a,2,2,directed,a_b\n"
    );
}

#[test]
fn weights_go_into_the_users_column() {
    let desk = tables("from,to,capacity,IGP metric\ns,t,8,1\ns,m,80,1\nm,t,80,1\n", "from,to,value\ns,t,12\n");
    notes(&desk, "weights links.csv --demands demands.csv --ecmp --symmetric --apply out.csv");
    assert!(desk.read("out.csv").starts_with("from,to,capacity,IGP metric\ns,t,8,"));
    assert!(desk.json("simulate out.csv --demands demands.csv")["objective"].as_f64().unwrap() < 0.151);
}

#[test]
fn every_file_says_what_became_of_the_growth_and_the_unused_columns() {
    let desk = tables("from,to,capacity,metric,owner\na,b,1,1,me\n", "from,to,value\na,b,8\n");
    let said = |ending: &str| notes(&desk, &format!("{} --expand --growth 1.2,1.5", DESIGN.replace("out.csv", ending)));
    assert!(said("out.csv").contains(
        "out.csv: it holds no demands; give the traffic as you did for the plan, and the plan is for 1.5 times that"
    ));
    for name in ["out.json", "out.xlsx"] {
        let said = said(name);
        assert!(
            said.contains("its demands are grown to 1.5 times") && said.contains("ends in .csv keeps them"),
            "{said}"
        );
    }
}

#[test]
fn a_table_that_cannot_be_changed_in_place_is_written_anew_with_a_note() {
    let desk = tables("from to capacity metric owner\na b 1 1 me\n", "from,to,value\na,b,8\nb,a,8\n");
    let said = notes(&desk, &format!("{DESIGN} --expand"));
    assert!(said.contains("it is written anew, without any column") && said.contains("not separated by"), "{said}");
    assert_eq!(desk.json("simulate out.csv --demands demands.csv")["objective"], 1.0);
}

#[test]
fn a_list_of_links_holds_several_modules_and_risks() {
    let desk = tables("from,to,modules,risks\na,b,1 @ 2; 4 @ 5,x; y\nb,c,1 @ 3; 4 @ 7,x; z\n", "");
    assert!(!notes(&desk, "convert links.csv -o out.csv").contains("cannot hold"));
    assert!(desk.read("out.csv").contains("a_b,a,b,duplex,1,1 @ 2; 4 @ 5,x; y\n"));
}

#[test]
fn a_workbook_keeps_its_price_list_for_the_next_year() {
    let (desk, question) = (Desk::new(), "--gamma 2 --routing igp --modules --max-utilization 0.5");
    let said = notes(&desk, &format!("design @small/regional.xlsx {question} --growth 2 --apply out.xlsx"));
    assert!(said.contains("its demands are grown to 2 times") && !said.contains("other deviations"), "{said}");
    assert_eq!(desk.json(&format!("design out.xlsx {question}"))["objective"], 0.0);
    assert!(notes(&desk, &format!("design out.xlsx {question} --growth 2")).contains("the workbook's price list"));
}
