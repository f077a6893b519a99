//! Reads and edits a bundle's manifest, an `XmlNode` of aapt2's `Resources.proto`.
//!
//! The edit is made on the wire format, so that fields newer than any schema we could ship are kept.

use droidlink_apk::xml::{Attribute, Element};
use droidlink_apk::{Malformed, Value};

use super::PROXY_ACTIVITY;

const NODE_ELEMENT: u64 = 1;
const ELEMENT_NAME: u64 = 3;
const ELEMENT_ATTRIBUTE: u64 = 4;
const ELEMENT_CHILD: u64 = 5;
const ATTRIBUTE_NAMESPACE: u64 = 1;
const ATTRIBUTE_NAME: u64 = 2;
const ATTRIBUTE_VALUE: u64 = 3;
const ATTRIBUTE_ID: u64 = 5;
const ATTRIBUTE_ITEM: u64 = 6;
const ITEM_REFERENCE: u64 = 1;
const ITEM_PRIMITIVE: u64 = 7;
const REFERENCE_ID: u64 = 2;
const PRIMITIVE_DECIMAL: u64 = 6;
const PRIMITIVE_HEXADECIMAL: u64 = 7;
const PRIMITIVE_BOOLEAN: u64 = 8;

const VARINT: u64 = 0;
const FIXED_64: u64 = 1;
const DELIMITED: u64 = 2;
const FIXED_32: u64 = 5;

const BROKEN: Malformed = Malformed("its manifest is damaged");

type Parsed<T> = Result<T, Malformed>;

/// A bundle's manifest with `proxy` in place of any earlier one.
pub(crate) fn in_proto(original: &[u8], proxy: &Element) -> Parsed<Vec<u8>> {
    edit_element(original, |manifest| {
        edit_fields(manifest, ELEMENT_CHILD, |child| {
            if !is_element(child, "application")? {
                return Ok(Some(child.to_vec()));
            }
            edit_element(child, |application| {
                let keep = |child: &[u8]| Ok((!is_proxy(child)?).then(|| child.to_vec()));
                let others = edit_fields(application, ELEMENT_CHILD, keep)?;
                Ok([others, delimited(ELEMENT_CHILD, &node(proxy))].concat())
            })
            .map(Some)
        })
    })
}

/// The activities of a module that a phone may lack, or `None` if it is installed with the app.
pub(crate) fn optional_activities(module_manifest: &[u8]) -> Parsed<Option<Vec<String>>> {
    let mut is_optional = false;
    for module in children(module_manifest, "module")? {
        is_optional |= attribute_of(module, "onDemand")? == "true";
        for delivery in children(module, "delivery")? {
            let at_install = children(delivery, "install-time")?;
            is_optional |= match at_install.first() {
                Some(at_install) => !children(at_install, "conditions")?.is_empty(),
                None => true,
            };
        }
    }
    let mut activities = Vec::new();
    for application in children(module_manifest, "application")? {
        for activity in children(application, "activity")? {
            activities.push(attribute_of(activity, "name")?);
        }
    }
    Ok(is_optional.then_some(activities))
}

fn children<'a>(node: &'a [u8], name: &str) -> Parsed<Vec<&'a [u8]>> {
    let mut children = Vec::new();
    for field in fields(first(node, NODE_ELEMENT)?)? {
        if field.number == ELEMENT_CHILD && is_element(field.content, name)? {
            children.push(field.content);
        }
    }
    Ok(children)
}

/// The attribute as it was written; empty if there is none.
fn attribute_of(node: &[u8], name: &str) -> Parsed<String> {
    for field in fields(first(node, NODE_ELEMENT)?)? {
        if field.number == ELEMENT_ATTRIBUTE
            && first(field.content, ATTRIBUTE_NAME)? == name.as_bytes()
        {
            return Ok(String::from_utf8_lossy(first(field.content, ATTRIBUTE_VALUE)?).into());
        }
    }
    Ok(String::new())
}

fn edit_element(node: &[u8], edit: impl Fn(&[u8]) -> Parsed<Vec<u8>>) -> Parsed<Vec<u8>> {
    edit_fields(node, NODE_ELEMENT, |element| edit(element).map(Some))
}

/// Replaces or removes each field with this number, and copies the others.
fn edit_fields(
    message: &[u8],
    number: u64,
    edit: impl Fn(&[u8]) -> Parsed<Option<Vec<u8>>>,
) -> Parsed<Vec<u8>> {
    let mut out = Vec::new();
    for field in fields(message)? {
        if field.number != number {
            out.extend(field.whole);
        } else if let Some(content) = edit(field.content)? {
            out.extend(delimited(number, &content));
        }
    }
    Ok(out)
}

fn is_element(node: &[u8], name: &str) -> Parsed<bool> {
    Ok(first(first(node, NODE_ELEMENT)?, ELEMENT_NAME)? == name.as_bytes())
}

fn is_proxy(node: &[u8]) -> Parsed<bool> {
    Ok(attribute_of(node, "name")? == PROXY_ACTIVITY)
}

struct Field<'a> {
    number: u64,
    /// With its tag and length.
    whole: &'a [u8],
    content: &'a [u8],
}

/// The content of the first field with this number; as in Protocol Buffers, empty if there is none.
fn first(message: &[u8], number: u64) -> Parsed<&[u8]> {
    let field = fields(message)?.into_iter().find(|field| field.number == number);
    Ok(field.map_or(&[], |field| field.content))
}

fn fields(mut message: &[u8]) -> Parsed<Vec<Field<'_>>> {
    let mut fields = Vec::new();
    while !message.is_empty() {
        let start = message;
        let tag = take_varint(&mut message)?;
        let length = match tag & 7 {
            VARINT => take_varint(&mut message).map(|_| 0)?,
            FIXED_64 => 8,
            DELIMITED => usize::try_from(take_varint(&mut message)?).map_err(|_| BROKEN)?,
            FIXED_32 => 4,
            _ => return Err(BROKEN),
        };
        let content = message.split_off(..length).ok_or(BROKEN)?;
        fields.push(Field {
            number: tag >> 3,
            whole: &start[..start.len() - message.len()],
            content,
        });
    }
    Ok(fields)
}

fn take_varint(bytes: &mut &[u8]) -> Parsed<u64> {
    let mut number = 0;
    for shift in (0..u64::BITS).step_by(7) {
        let byte = bytes.split_off_first().ok_or(BROKEN)?;
        number |= u64::from(byte & 0x7f) << shift;
        if byte & 0x80 == 0 {
            return Ok(number);
        }
    }
    Err(BROKEN)
}

fn node(element: &Element) -> Vec<u8> {
    let mut out = delimited(ELEMENT_NAME, element.name.as_bytes());
    out.extend(
        element.attributes.iter().flat_map(|it| delimited(ELEMENT_ATTRIBUTE, &attribute(it))),
    );
    out.extend(element.children().flat_map(|child| delimited(ELEMENT_CHILD, &node(child))));
    delimited(NODE_ELEMENT, &out)
}

fn attribute(attribute: &Attribute) -> Vec<u8> {
    let primitive = |field, value| Some(delimited(ITEM_PRIMITIVE, &integer(field, value)));
    let item = match attribute.value {
        Value::String(_) => None,
        Value::Reference(id) => Some(delimited(ITEM_REFERENCE, &integer(REFERENCE_ID, id.into()))),
        Value::Int(number) => primitive(PRIMITIVE_DECIMAL, i64::from(number) as u64),
        Value::Hex(data) | Value::Other { data, .. } => {
            primitive(PRIMITIVE_HEXADECIMAL, data.into())
        }
        Value::Bool(truth) => primitive(PRIMITIVE_BOOLEAN, truth.into()),
    };
    [
        delimited(
            ATTRIBUTE_NAMESPACE,
            attribute.namespace.as_deref().unwrap_or_default().as_bytes(),
        ),
        delimited(ATTRIBUTE_NAME, attribute.name.as_bytes()),
        delimited(ATTRIBUTE_VALUE, attribute.value.to_string().as_bytes()),
        integer(ATTRIBUTE_ID, attribute.id.unwrap_or(0).into()),
        item.map(|item| delimited(ATTRIBUTE_ITEM, &item)).unwrap_or_default(),
    ]
    .concat()
}

fn delimited(number: u64, content: &[u8]) -> Vec<u8> {
    [&varint(number << 3 | DELIMITED), &varint(content.len() as u64), content].concat()
}

fn integer(number: u64, value: u64) -> Vec<u8> {
    [varint(number << 3 | VARINT), varint(value)].concat()
}

fn varint(mut number: u64) -> Vec<u8> {
    let mut out = Vec::new();
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_damaged_manifest_is_refused_or_gets_one_proxy() {
        let activity =
            |name: &str| Element::new("activity").with("name", Value::String(name.into()));
        let proxy = activity(PROXY_ACTIVITY);
        let own = activity("org.app.Home").with("exported", Value::Bool(true));
        let application = Element::new("application").containing([own, proxy.clone()]);
        let original = node(&Element::new("manifest").containing([application]));
        assert_eq!(in_proto(&original, &proxy), Ok(original.clone()));

        let mut random = fastrand::Rng::with_seed(1);
        let mut refused = 0;
        for _ in 0..5000 {
            let mut bytes = original.clone();
            for _ in 0..random.usize(1..4) {
                bytes[random.usize(..original.len())] = random.u8(..);
            }
            match in_proto(&bytes, &proxy) {
                Ok(linked) => assert_eq!(in_proto(&linked, &proxy), Ok(linked)),
                Err(_) => refused += 1,
            }
        }
        assert!((500..4500).contains(&refused), "{refused} were refused");
    }
}
