//! Annotations, and the attributes that DEX stores as annotations.

use droidlink_dex::{Annotation, Dex, EncodedAnnotation, Str, Value, Visibility};

use crate::classfile::{Attributes, Pool, Put};

const VISIBLE: &str = "RuntimeVisibleAnnotations";
const RETENTION: &str = "Ljava/lang/annotation/Retention;";

/// Finds `dalvik.annotation.NAME`.
pub(crate) fn system_annotation<'a>(
    dex: &Dex<'_>,
    all: &'a [Annotation],
    name: &str,
) -> Option<&'a EncodedAnnotation> {
    all.iter().map(|annotation| &annotation.content).find(|content| {
        dex.descriptor(content.ty).internal_name().0.strip_prefix(b"dalvik/annotation/")
            == Some(name.as_bytes())
    })
}

/// Writes the attributes of one class, field or method.
pub(crate) struct Metadata<'a> {
    pub dex: &'a Dex<'a>,
    pub pool: &'a mut Pool,
    pub attributes: &'a mut Attributes,
}

impl Metadata<'_> {
    /// Run-time annotations, the generic signature, declared exceptions and parameter names.
    pub fn annotations(&mut self, annotations: &[Annotation]) {
        if annotations.iter().any(is_visible) {
            self.attributes
                .add(self.pool, VISIBLE, |pool, out| list(self.dex, annotations, 0, pool, out));
        }
        self.system_annotations(annotations);
    }

    /// The same for an annotation type. ART shows its uses even if a shrinker has removed its `@Retention`,
    /// and the JDK does not, so that is put back. A type that was never retained has no uses to show.
    pub fn annotations_of_annotation_type(&mut self, annotations: &[Annotation]) {
        let dex = self.dex;
        if annotations.iter().any(|annotation| dex.descriptor(annotation.content.ty) == RETENTION) {
            return self.annotations(annotations);
        }
        self.attributes.add(self.pool, VISIBLE, |pool, out| {
            list(dex, annotations, 1, pool, out);
            out.u16(pool.utf8(Str::new(RETENTION)));
            out.u16(1);
            out.u16(pool.utf8(Str::new("value")));
            out.op(b'e', pool.utf8(Str::new("Ljava/lang/annotation/RetentionPolicy;")));
            out.u16(pool.utf8(Str::new("RUNTIME")));
        });
        self.system_annotations(annotations);
    }

    fn system_annotations(&mut self, annotations: &[Annotation]) {
        let dex = self.dex;
        let array = |annotation, element| match system_annotation(dex, annotations, annotation)?
            .get(dex, element)?
        {
            Value::Array(values) => Some(values),
            _ => None,
        };

        if let Some(parts) = array("Signature", "value") {
            // One byte more than fits is enough for the pool to refuse it.
            let bytes = parts
                .iter()
                .filter_map(|part| string(dex, part))
                .flat_map(|part| part.0)
                .take(1 << 16);
            let signature: Vec<u8> = bytes.copied().collect();
            self.attributes
                .add(self.pool, "Signature", |pool, out| out.u16(pool.utf8(Str(&signature))));
        }
        if let Some(types) = array("Throws", "value") {
            let types: Vec<_> = types
                .iter()
                .filter_map(|ty| if let Value::Type(id) = ty { Some(*id) } else { None })
                .collect();
            self.attributes.add(self.pool, "Exceptions", |pool, out| {
                out.u16(pool.count(types.len()));
                types.iter().for_each(|&ty| out.u16(pool.class(dex.descriptor(ty))));
            });
        }
        if let (Some(names), Some(flags)) =
            (array("MethodParameters", "names"), array("MethodParameters", "accessFlags"))
            && let Ok(count) = u8::try_from(names.len().min(flags.len()))
        {
            self.attributes.add(self.pool, "MethodParameters", |pool, out| {
                out.push(count);
                for (name, flags) in names.iter().zip(flags) {
                    out.u16(string(dex, name).map_or(0, |name| pool.utf8(name)));
                    out.u16(if let Value::Int(flags) = flags { *flags as u16 } else { 0 });
                }
            });
        }
    }

    pub fn parameter_annotations(&mut self, parameters: &[Vec<Annotation>]) {
        if let Ok(count) = u8::try_from(parameters.len())
            && parameters.iter().flatten().any(is_visible)
        {
            self.attributes.add(self.pool, "RuntimeVisibleParameterAnnotations", |pool, out| {
                out.push(count);
                parameters.iter().for_each(|annotations| list(self.dex, annotations, 0, pool, out));
            });
        }
    }

    /// The default of the annotation element `name`, which DEX keeps among its class's annotations.
    pub fn element_default(&mut self, class_annotations: &[Annotation], name: Str<'_>) {
        let dex = self.dex;
        let defaults = system_annotation(dex, class_annotations, "AnnotationDefault")
            .and_then(|all| all.get(dex, "value"));
        if let Some(Value::Annotation(defaults)) = defaults
            && let Some(value) = defaults.get(dex, &name.to_str()).filter(|value| is_element(value))
        {
            self.attributes
                .add(self.pool, "AnnotationDefault", |pool, out| element(dex, value, pool, out));
        }
    }
}

fn is_visible(annotation: &Annotation) -> bool {
    annotation.visibility == Visibility::Runtime
}

/// Whether Java's annotations can hold `value`.
fn is_element(value: &Value) -> bool {
    !matches!(
        value,
        Value::Null
            | Value::Field(_)
            | Value::Method(_)
            | Value::MethodType(_)
            | Value::MethodHandle(_)
    )
}

fn string<'a>(dex: &Dex<'a>, value: &Value) -> Option<Str<'a>> {
    if let Value::String(id) = value { Some(dex.string(*id)) } else { None }
}

/// Writes the visible annotations, with a count that includes `more` that the caller adds.
fn list(
    dex: &Dex<'_>,
    annotations: &[Annotation],
    more: usize,
    pool: &mut Pool,
    out: &mut Vec<u8>,
) {
    let visible = annotations.iter().filter(|annotation| is_visible(annotation));
    out.u16(pool.count(visible.clone().count() + more));
    visible.for_each(|visible| annotation(dex, &visible.content, pool, out));
}

fn annotation(dex: &Dex<'_>, annotation: &EncodedAnnotation, pool: &mut Pool, out: &mut Vec<u8>) {
    let elements = annotation.elements.iter().filter(|(_, value)| is_element(value));
    out.u16(pool.utf8(dex.descriptor(annotation.ty)));
    out.u16(pool.count(elements.clone().count()));
    for (name, value) in elements {
        out.u16(pool.utf8(dex.string(*name)));
        element(dex, value, pool, out);
    }
}

fn element(dex: &Dex<'_>, value: &Value, pool: &mut Pool, out: &mut Vec<u8>) {
    let (tag, index) = match *value {
        Value::Boolean(value) => (b'Z', pool.int(value.into())),
        Value::Byte(value) => (b'B', pool.int(value.into())),
        Value::Short(value) => (b'S', pool.int(value.into())),
        Value::Char(value) => (b'C', pool.int(value.into())),
        Value::Int(value) => (b'I', pool.int(value)),
        Value::Long(value) => (b'J', pool.long(value)),
        Value::Float(value) => (b'F', pool.float(value.to_bits())),
        Value::Double(value) => (b'D', pool.double(value.to_bits())),
        Value::String(id) => (b's', pool.utf8(dex.string(id))),
        Value::Type(id) => (b'c', pool.utf8(dex.descriptor(id))),
        Value::Enum(id) => {
            out.op(b'e', pool.utf8(dex.field(id).class));
            return out.u16(pool.utf8(dex.field(id).name));
        }
        Value::Annotation(ref nested) => {
            out.push(b'@');
            return annotation(dex, nested, pool, out);
        }
        Value::Array(ref values) => {
            let values = values.iter().filter(|value| is_element(value));
            out.op(b'[', pool.count(values.clone().count()));
            return values.for_each(|value| element(dex, value, pool, out));
        }
        Value::Null
        | Value::Field(_)
        | Value::Method(_)
        | Value::MethodType(_)
        | Value::MethodHandle(_) => return,
    };
    out.op(tag, index);
}
