//! Networks that lack something, conversion, and the commands that help with setting up.

use crate::Desk;

#[test]
fn errors_name_the_flags_that_supply_what_is_missing() {
    let desk = Desk::new();
    desk.write("links.csv", "from,to\na,b\nb,c\n");
    desk.write("days.csv", "time,a->c\n1,2\n2,3\n");
    let lines = [
        "design links.csv",
        "design links.csv --gravity --objective congestion",
        "weights links.csv --gravity",
        "design links.csv --demands days.csv",
        "convert links.csv -o links.csv",
        "convert links.csv -o links.xml",
        "fit links.csv --traffic days.csv --coverage 95",
        "design links.csv --gravity -o out --report out",
    ];
    insta::assert_snapshot!(lines.map(|line| desk.refusal(line)).join("\n"));
    desk.assert_optimum("weights links.csv --gravity 10 --default-capacity 6", 0.5);
}

#[test]
fn a_converted_network_has_the_same_optimum() {
    let desk = Desk::new();
    let optimum = desk.json("design @backbones/polska.json")["objective"].as_f64().unwrap();
    for target in ["net.txt", "net.graphml", "net.csv", "demands.csv --to demands"] {
        assert_eq!(desk.run(&format!("convert @backbones/polska.json -o {target}")).code, 0);
    }
    for input in ["net.txt", "net.graphml --demands demands.csv", "net.csv --demands demands.csv"] {
        desk.assert_optimum(&format!("design {input}"), optimum);
    }
}

#[test]
fn every_command_has_an_example_and_completions() {
    let desk = Desk::new();
    let (help, script) = (desk.run("--help").stdout, desk.run("completions bash").stdout);
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<&str> =
        listed.filter(|line| !line.starts_with("   ")).filter_map(|line| line.split_whitespace().next()).collect();
    assert!(commands.contains(&"fit"));
    for command in commands.into_iter().filter(|&command| command != "help") {
        assert!(
            desk.run(&format!("{command} --help")).stdout.contains(&format!("Example:\n  robnet {command} ")),
            "{command}"
        );
        assert!(script.contains(&format!("robnet,{command})")), "{command}");
    }
}
