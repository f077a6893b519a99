//! The table of calls, static fields and classes that the translation replaces.

use droidlink_dex::Str;
use rustc_hash::FxHashMap;

/// Rules that send an app's use of the platform elsewhere. One rule a line; `#` starts a comment.
///
/// ```
/// let table = "
///     ## Calls the static Process.exit(I)V. The receiver of an instance method is passed first.
///     java/lang/System.exit(I)V my/Process
///     ## Reads call the static Streams.out()Ljava/io/PrintStream;.
///     java/lang/System.out:Ljava/io/PrintStream; my/Streams
///     ## Replaces the class where it is created or extended.
///     class java/util/Timer my/Timer
/// ";
/// assert!(droidlink_translate::Redirects::parse(table).is_ok());
/// ```
///
/// A member rule also applies through the app's subclasses that do not define the member themselves.
/// Calls to `super` are left alone.
#[derive(Debug, Clone, Default)]
pub struct Redirects {
    /// By the member's name.
    members: FxHashMap<Box<[u8]>, Vec<MemberRule>>,
    classes: FxHashMap<Box<[u8]>, String>,
}

/// Classes are held as descriptors.
#[derive(Debug, Clone)]
pub(crate) struct MemberRule {
    pub owner: String,
    descriptor: String,
    pub target: String,
}

/// A line that is not a rule.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error(
    "line {line} of the redirects is not `OWNER.METHOD(TYPES)TYPE NEW`, `OWNER.FIELD:TYPE NEW` or `class OLD NEW`: {text}"
)]
pub struct RedirectError {
    /// Its number, from 1.
    pub line: usize,
    /// What it says.
    pub text: String,
}

impl Redirects {
    /// Reads a table of rules.
    pub fn parse(table: &str) -> Result<Self, RedirectError> {
        let mut redirects = Self::default();
        for (text, line) in table.lines().zip(1..) {
            let rule = text.split_once('#').map_or(text, |(rule, _)| rule);
            redirects.add(rule).ok_or_else(|| RedirectError { line, text: text.trim().into() })?;
        }
        Ok(redirects)
    }

    fn add(&mut self, rule: &str) -> Option<()> {
        match rule.split_whitespace().collect::<Vec<_>>()[..] {
            [] => {}
            ["class", old, new] => {
                self.classes
                    .insert(class_descriptor(old)?.into_bytes().into(), class_descriptor(new)?);
            }
            [member, target] => {
                let (owner, member) = member.split_once('.')?;
                let (name, descriptor) =
                    member.split_once(':').or_else(|| Some(member.split_at(member.find('(')?)))?;
                if name.is_empty()
                    || name.starts_with('<')
                    || descriptor.is_empty()
                    || member.contains('.')
                {
                    return None;
                }
                let rule = MemberRule {
                    owner: class_descriptor(owner)?,
                    descriptor: descriptor.into(),
                    target: class_descriptor(target)?,
                };
                self.members.entry(name.as_bytes().into()).or_default().push(rule);
            }
            _ => return None,
        }
        Some(())
    }

    /// The rules for a member of this name and type, whatever its owner.
    pub(crate) fn members(
        &self,
        name: Str<'_>,
        descriptor: Str<'_>,
    ) -> impl Iterator<Item = &MemberRule> {
        self.members
            .get(name.0)
            .into_iter()
            .flatten()
            .filter(move |rule| descriptor == rule.descriptor.as_str())
    }

    /// The class to create or extend in place of `class`.
    pub(crate) fn class<'a>(&'a self, class: Str<'a>) -> Str<'a> {
        self.classes.get(class.0).map_or(class, |new| Str::new(new))
    }
}

fn class_descriptor(name: &str) -> Option<String> {
    (!name.is_empty() && !name.contains(['.', ';', '[', '('])).then(|| format!("L{name};"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bad_rule_is_named_with_its_line() {
        for bad in [
            "a/B.m()V",
            "a.B.m()V c/D",
            "a/B.m c/D",
            "a/B.<init>()V c/D",
            "class a/B",
            "a/B.m()V c.D",
        ] {
            let error = Redirects::parse(&format!("# comment\n\n{bad}")).unwrap_err();
            assert_eq!(error, RedirectError { line: 3, text: bad.into() });
        }
    }
}
