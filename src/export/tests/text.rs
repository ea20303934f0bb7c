//! The exported text itself: snapshots, names, templates and drawings.

use super::{cases, export, sample, under};
use crate::export::names::Names;
use crate::testing::{self, Workbench};
use crate::{Format, Options, Rtc};

#[test]
fn exports_of_the_samples_stay_as_they_are() {
    let formats = [
        (Format::Mcrl2, "mcrl2"),
        (Format::Modest, "modest"),
        (Format::Promela, "pml"),
        (Format::Dot, "dot"),
        (Format::PlantUml, "puml"),
    ];
    for (name, rtc) in [("single-line", Rtc::Global), ("crossing", Rtc::Atomic)] {
        let model = sample(name);
        for (format, extension) in formats {
            let text = export(&model, format, &under(rtc));
            insta::assert_snapshot!(format!("{name}.{extension}"), text);
        }
    }
    let text = export(&sample("stale-change"), Format::Aut, &Options::default());
    insta::assert_snapshot!("stale-change.aut", text);
}

#[test]
fn minimising_leaves_what_the_environment_can_see() {
    let sketch = "
machine M
  initial -> a
  state a
  state b
  a -> b : ping / send pong to environment
  b -> a";
    let options = Options {
        minimise: true,
        ..Options::default()
    };
    assert_eq!(
        export(&testing::model(sketch, ""), Format::Aut, &options),
        "des (0,2,2)\n(0,\"input(M, ping)\",1)\n(1,\"send(M, pong, environment)\",0)\n"
    );
}

#[test]
fn awkward_names_become_distinct_identifiers() {
    let system = testing::system(&cases::every_construct());
    let mut space = Names::new(&system).unused;
    let expected = [
        ("if", "if_"),
        ("Weiche 1", "Weiche_1"),
        ("Weiche_1", "Weiche_1_"),
        ("Weiche  1", "Weiche_1_2"),
        ("9 ä", "n9_a"),
        ("信号", "Xin_Hao"),
        ("*/", "n"),
    ];
    for (wish, identifier) in expected {
        assert_eq!(space.fresh(wish), identifier);
    }
}

#[test]
fn a_folder_of_templates_overrides_the_built_in_ones() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("mcrl2.hbs"), "{{header.assumption}}").unwrap();
    let model = cases::every_construct();
    let options = Options {
        templates: Some(folder.path().into()),
        ..Options::default()
    };
    assert_eq!(export(&model, Format::Mcrl2, &options), "global");
    assert!(export(&model, Format::Dot, &options).contains("digraph"));
}

#[test]
#[ignore = "needs dot and plantuml on PATH"]
fn graphviz_and_plantuml_draw_the_diagrams_with_names_as_text() {
    let hostile = "machine M\n  initial -> a\"\\<b>%date()**x**\n  state a\"\\<b>%date()**x**";
    let files = [
        ("model.dot", Format::Dot),
        ("model.puml", Format::PlantUml),
        ("net.dot", Format::NetDot),
    ];
    let bench = Workbench::new();
    for model in [
        sample("micro"),
        cases::every_construct(),
        testing::model(hostile, ""),
    ] {
        for (file, format) in files {
            bench.write(file, export(&model, format, &Options::default()));
        }
        // `nop` only parses the net, since laying out a large one is slow.
        bench.run("dot -Tsvg -O model.dot && nop net.dot > /dev/null && plantuml -tsvg model.puml");
    }
    // The files are now those of the last model.
    bench.run("dot -Tsvg -O net.dot");
    for drawing in ["model.dot.svg", "model_001.svg", "net.dot.svg"] {
        let svg = bench.run(&format!("cat {drawing}"));
        assert!(svg.contains("\\&lt;b&gt;%date()**x**"), "{drawing}");
    }
}

#[test]
fn timed_exports_keep_properties_only_together_with_the_inputs() {
    let sketch = "machine M\n  initial -> a\n  state a\n  state b\n  a -> b : go";
    let project = "
[[measure]]
name = 'figure'
reach = 'in_state(b)'
within = 1
[[property]]
name = 'safe'
never = 'in_state(b)'";
    let model = testing::model(sketch, project);
    let only_the_property = Options {
        only: vec!["safe".into()],
        ..Options::default()
    };
    for format in [Format::Jani, Format::Modest] {
        let timed = model.export(format, &Options::default()).unwrap();
        assert!(timed.text.contains("figure"));
        assert!(!timed.text.contains("safe"));
        assert!(timed.warnings[0].contains("--property"));

        let untimed = export(&model, format, &only_the_property);
        assert!(untimed.contains("safe"));
        assert!(!untimed.contains("figure"));
    }
}
