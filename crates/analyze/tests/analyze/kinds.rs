//! Each way of reaching an activity gives exactly its targets. `Target@id` also says which view sets it off.

use std::collections::BTreeSet;

use droidlink_model::simple_name;

use crate::{BUILDS, from};

fn check(source: &str, expected: &[&str]) {
    for (compiler, analysis) in BUILDS.iter() {
        let describe = |transition: &droidlink_analyze::Transition| {
            let words = [simple_name(&transition.to)]
                .into_iter()
                .chain(transition.triggers.iter().map(String::as_str));
            words.collect::<Vec<_>>().join("@")
        };
        let found: BTreeSet<_> = from(analysis, source).map(describe).collect();
        assert_eq!(Vec::from_iter(found), expected, "with {compiler}");
    }
}

macro_rules! kinds {
    ($($name:ident: $source:literal => $targets:expr;)*) => {$(
        #[test]
        fn $name() {
            check($source, &$targets);
        }
    )*};
}

kinds! {
    class_constants: "Explicit" => ["First", "Second"];
    class_names_and_aliases: "Named" => ["First", "Second", "Third"];
    actions_and_data: "Implicit" => ["Editor", "Reader"];
    factories_and_builders: "Factories" => ["First", "Third"];
    helpers_go_by_their_arguments: "Helpers" => ["First", "Second"];
    switches_on_enums: "Enums" => ["Second"];
    pending_intents_and_task_stacks: "Pending" => ["First", "Second", "Third"];
    result_launchers_and_contracts: "Launchers" => ["First", "Second"];
    listeners_and_dialogs: "Listeners" => ["First@one", "Second@two", "Third@three"];
    lambdas: "Lambdas" => ["First@one", "Second@two"];
    adapters: "Adapters" => ["Third"];
    fragments: "Fragments" => ["First", "Third"];
    a_subclass_that_overrides: "SubOne" => ["First", "Third"];
    a_subclass_that_only_inherits: "SubTwo" => ["Home"];
    a_base_class_that_is_never_started: "Base" => [];
    on_click_and_what_layouts_include: "Layouts" => ["First@one", "Second", "Third"];
    menus: "Menus" => ["First@one", "Second@two", "Third@three"];
    preference_screens: "Preferences" => ["Editor", "First", "Third"];
    navigation_graphs: "Navigating" => ["First@about", "Second"];
    tables_of_classes: "Tables" => ["Editor", "First", "Second", "Third"];
    package_manager_queries: "Directory" => ["Plugin"];
    injected_collaborators: "Injected" => ["First", "Second"];
    generated_binders: "Bound" => ["Third@three"];
    loops_and_recursion_end: "Recursive" => ["First", "Second"];
    intents_that_start_nothing: "Results" => [];
}
