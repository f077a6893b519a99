//! Methods, arrays and strings that fit in DEX but not in a class file.

use droidlink_fixtures::Fixture;
use droidlink_translate::Options;

use crate::{java, translated};

const CASES: i64 = 6000;
const ELEMENTS: i64 = 40_000;
const ADDITIONS: i64 = 12_000;

fn lines(count: i64, line: impl Fn(i64) -> String) -> String {
    (0..count).map(|number| line(number) + "\n").collect()
}

fn element(index: i64) -> i64 {
    index.wrapping_mul(0x1e37_79b9_7f4a_7c15)
}

/// Fills an array of the type `ty`, and prints its hash code.
fn fill(ty: char, width: u32, suffix: &str) -> String {
    let unused = 64 - 8 * width;
    let data = lines(ELEMENTS, |index| format!("{}{suffix}", element(index) << unused >> unused));
    format!(
        ".method static fill{ty}()V
            .registers 2
            const v0, {ELEMENTS}
            new-array v0, v0, [{ty}
            fill-array-data v0, :data
            invoke-static {{v0}}, Ljava/util/Arrays;->hashCode([{ty})I
            move-result v0
            invoke-static {{v0}}, LLarge;->print(I)V
            return-void
            :data
            .array-data {width}
            {data}
            .end array-data
        .end method\n"
    )
}

/// Adds up in a loop whose body is `additions` long, and leaves it by an exception.
fn long_loop(name: &str, additions: i64) -> String {
    let body = lines(additions, |number| {
        format!("mul-int/lit8 v0, v0, 31\nadd-int/lit16 v0, v0, {number}")
    });
    format!(
        ".method static {name}(I)I
            .registers 3
            const/4 v0, 1
            :again
            add-int/lit8 p0, p0, -1
            :start
            div-int v1, v0, p0
            :end
            .catch Ljava/lang/ArithmeticException; {{:start .. :end}} :done
            if-ltz p0, :never
            goto :body
            :never
            return v1
            :body
            {body}
            goto/32 :again
            :done
            return v0
        .end method\n"
    )
}

fn source() -> String {
    let targets = lines(CASES, |case| format!(":case{case}"));
    let cases = lines(CASES, |case| {
        format!(
            ":case{case}\nconst-wide v0, {}L\nadd-long/2addr v0, p1\nreturn-wide v0",
            element(case)
        )
    });
    let text = "\\u4e2da".repeat(30_000);
    let print = "move-result v0\ninvoke-static {v0}, LLarge;->print(I)V";
    let choose = |key| {
        format!(
            "const v0, {key}\nconst-wide v1, 5L\ninvoke-static {{v0, v1, v2}}, LLarge;->choose(IJ)J
            move-result-wide v0\nlong-to-int v0, v0\ninvoke-static {{v0}}, LLarge;->print(I)V\n"
        )
    };
    let choices = [0, 1500, CASES - 1, CASES].map(choose).concat();
    let methods = [fill('B', 1, "t"), fill('S', 2, "s"), fill('I', 4, ""), fill('J', 8, "L")]
        .concat()
        + &long_loop("divided", ADDITIONS)
        + &long_loop("far", ADDITIONS / 2);
    format!(
        ".class public LLarge;
        .super Ljava/lang/Object;
        .field static final TEXT:Ljava/lang/String; = \"{text}\"
        {methods}
        .method static choose(IJ)J
            .registers 5
            packed-switch p0, :table
            return-wide p1
            {cases}
            :table
            .packed-switch 0
            {targets}
            .end packed-switch
        .end method
        .method static print(I)V
            .registers 2
            sget-object v0, Ljava/lang/System;->out:Ljava/io/PrintStream;
            invoke-virtual {{v0, p0}}, Ljava/io/PrintStream;->println(I)V
            return-void
        .end method
        .method public static main([Ljava/lang/String;)V
            .registers 4
            invoke-static {{}}, LLarge;->fillB()V
            invoke-static {{}}, LLarge;->fillS()V
            invoke-static {{}}, LLarge;->fillI()V
            invoke-static {{}}, LLarge;->fillJ()V
            const/4 v1, 3
            invoke-static {{v1}}, LLarge;->divided(I)I
            {print}
            invoke-static {{v1}}, LLarge;->far(I)I
            {print}
            {choices}
            sget-object v1, LLarge;->TEXT:Ljava/lang/String;
            invoke-virtual {{v1}}, Ljava/lang/String;->hashCode()I
            {print}
            const-string v2, \"{text}\"
            if-ne v1, v2, :differ
            return-void
            :differ
            const/4 v0, 0
            throw v0
        .end method"
    )
}

/// Java's usual hash of a sequence.
fn hash(start: i32, values: impl Iterator<Item = i32>) -> i32 {
    values.fold(start, |hash, value| hash.wrapping_mul(31).wrapping_add(value))
}

#[test]
fn what_exceeds_64_kb_still_runs() {
    let fixture = Fixture::named("dalvik").file("smali/Large.smali", source());
    let (jar, report) = translated(&fixture.apk(), &Options::default());
    assert!(
        report.failures.iter().all(|failure| failure.class != "Large"),
        "{:?}",
        report.failures
    );

    let array = |narrow: fn(i64) -> i32| hash(1, (0..ELEMENTS).map(element).map(narrow));
    let twice = |additions| hash(1, (0..additions as i32).chain(0..additions as i32));
    let chosen = |case| element(case).wrapping_add(5) as i32;
    let expected = [
        array(|value| (value as i8).into()),
        array(|value| (value as i16).into()),
        array(|value| value as i32),
        array(|value| (value ^ value >> 32) as i32),
        twice(ADDITIONS),
        twice(ADDITIONS / 2),
        chosen(0),
        chosen(1500),
        chosen(CASES - 1),
        5,
        hash(0, [0x4e2d, 'a' as i32].repeat(30_000).into_iter()),
    ];
    let output = java(&[jar.path().to_owned()], &["Large"]);
    assert_eq!(output.lines().map(|line| line.parse().unwrap()).collect::<Vec<i32>>(), expected);
}
