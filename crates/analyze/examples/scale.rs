//! Times the analysis of two generated apps, one with ten times the code of the other.

use std::error::Error;

use cpu_time::ThreadTime;
use droidlink_analyze::analyze;
use droidlink_apk::App;
use droidlink_fixtures::Fixture;

const SIZES: [usize; 2] = [200, 2000];
const REPEATS: usize = 3;

/// Activities that share a base class and a helper, and each reach three others.
fn app(size: usize) -> Fixture {
    let activities: String =
        (0..size).map(|n| format!(r#"<activity android:name=".All$A{n}" />"#)).collect();
    let manifest = format!(
        r#"<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.droidlink.scale">
        <application>{activities}</application></manifest>"#
    );
    let activity = |n| {
        let (next, far) = ((n + 1) % size, (n * 7 + 3) % size);
        format!(
            "public static class A{n} extends Base {{ @Override protected void onStart() {{
                findViewById(android.R.id.button1).setOnClickListener(v -> open(A{next}.class, {n}));
                for (int i = 0; i < getIntent().getIntExtra(\"count\", 0); i++) runOnUiThread(() -> open(A{far}.class, 0));
            }} }}\n"
        )
    };
    let source = format!(
        "package org.droidlink.scale;
        public class All {{
            public abstract static class Base extends android.app.Activity {{
                void open(Class<?> target, int id) {{ startActivity(new android.content.Intent(this, target).putExtra(\"id\", id)); }}
                @Override protected void onRestart() {{ open(A0.class, -1); }}
            }}
            {}
        }}",
        (0..size).map(activity).collect::<String>()
    );
    Fixture::named("minimal")
        .file("AndroidManifest.xml", manifest)
        .file("src/MainActivity.java", "")
        .file("src/All.java", source)
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut seconds = Vec::new();
    for size in SIZES {
        let app = App::open(app(size).apk())?;
        let timed = |_| {
            let start = ThreadTime::now();
            let transitions = analyze(&app).transitions.len();
            (start.elapsed(), transitions)
        };
        let (time, transitions) = (0..REPEATS).map(timed).min().unwrap_or_default();
        println!("{size} activities, {transitions} transitions: {time:.1?}");
        seconds.push(time.as_secs_f64());
    }
    println!("ratio {:.1}", seconds[1] / seconds[0]);
    Ok(())
}
