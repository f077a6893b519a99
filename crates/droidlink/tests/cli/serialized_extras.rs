//! Extras that pass through Java's serialization, which must find the app's classes.

use droidlink_fixtures::Fixture;

use crate::user::User;

#[test]
fn a_serializable_inside_a_parcelable_is_read_and_rebuilt() {
    let (user, fixture) = (User::new(), Fixture::named("objects"));
    user.build(&fixture.apk(), &[]);
    let links = user.expect_pages(&fixture);
    assert_eq!(links.len(), 11);
}
