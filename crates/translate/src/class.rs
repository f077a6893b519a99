//! Turns one DEX class into a class file.

use droidlink_dex::{ClassAnnotations, FieldDef, FieldId, MethodDef, Str, Value, access};

use crate::classfile::{Attributes, MAX_UTF8, Member, Pool, Put};
use crate::metadata::Metadata;
use crate::method::{self, Context};
use crate::program::Program;
use crate::source::Source;
use crate::{Fault, MethodFailure};

const MAGIC: u32 = 0xcafe_babe;
/// Java 8: the first with code in interfaces, and the last that lets any method of a class write its final fields.
const CLASS_VERSION: u32 = 52;
const ACC_SUPER: u32 = 0x20;
const CLASS_FLAGS: u32 = 0x7611;
const FIELD_FLAGS: u32 = 0x50df;
const METHOD_FLAGS: u32 = 0x1dff;
/// Pool entries kept free for the code of failed methods and the last attributes.
const RESERVE: u16 = 32;

/// The class file, and those of its methods that had to be replaced by a `throw`.
pub(crate) fn translate<'a>(
    program: &Program<'a>,
    source: Source<'a>,
) -> Result<(Vec<u8>, Vec<MethodFailure>), Fault> {
    let Source { dex, class } = source;
    let annotations = dex.annotations(class)?;
    let code_size: usize =
        class.methods.iter().filter_map(|method| method.code).map(|code| code.size()).sum();
    let mut context = Context {
        program,
        dex,
        class,
        superclass: class.superclass.map(|superclass| program.redirects.class(superclass)),
        pool: Pool::with_capacity(
            (24 + class.fields.len() * 3 + class.methods.len() * 4 + code_size / 3).min(4096),
        ),
        interfaces: class.interfaces.to_vec(),
        extra_methods: Vec::new(),
    };

    // Declarations take their place in the pool first, so that if it fills up only code is lost.
    let this = context.pool.class(class.descriptor);
    let superclass = context.superclass.map_or(0, |superclass| context.pool.class(superclass));
    let mut attributes = class_attributes(&mut context, &annotations);
    let mut late_values = Vec::new();
    let fields: Vec<_> = class
        .fields
        .iter()
        .map(|def| field(&mut context, def, &annotations, &mut late_values))
        .collect();
    let mut methods: Vec<_> =
        class.methods.iter().map(|def| declaration(&mut context, def, &annotations)).collect();

    let mut failures = Vec::new();
    for (definition, member) in class.methods.iter().zip(&mut methods) {
        let Some(code) = &definition.code else { continue };
        let signature = dex.method(definition.id);
        let values = if signature.name == "<clinit>" {
            std::mem::take(&mut late_values)
        } else {
            Vec::new()
        };
        let (mark, extra_methods) = (context.pool.mark(), context.extra_methods.len());
        let translated =
            method::translate(&mut context, definition, code, &values).and_then(|code| {
                (context.pool.room() >= Some(RESERVE))
                    .then_some(code)
                    .ok_or(Fault::TooLarge("the class's constants"))
            });
        let code = translated.or_else(|fault| {
            context.pool.reset(mark);
            context.extra_methods.truncate(extra_methods);
            let method = format!("{}{}", signature.name, signature.proto.descriptor());
            failures.push(MethodFailure {
                class: class.descriptor.class_name(),
                method,
                reason: fault.to_string(),
            });
            method::thrower(&mut context, definition, &fault)
        })?;
        code.attach(&mut context.pool, member);
    }
    if !late_values.is_empty() {
        let mut member =
            Member::new(&mut context.pool, access::STATIC, Str::new("<clinit>"), Str::new("()V"));
        method::initialiser(&mut context, &late_values)?.attach(&mut context.pool, &mut member);
        methods.push(member);
    }

    let Context { mut pool, interfaces, extra_methods, .. } = context;
    methods.extend(extra_methods);
    if pool.has_bootstraps() {
        attributes.add(&mut pool, "BootstrapMethods", |pool, out| pool.write_bootstraps(out));
    }
    let mut body = Vec::with_capacity(256 + code_size * 4);
    body.u16(
        (class.access & CLASS_FLAGS
            | if class.is_interface() { access::ABSTRACT } else { ACC_SUPER }) as u16,
    );
    body.u16(this);
    body.u16(superclass);
    body.u16(pool.count(interfaces.len()));
    interfaces.iter().for_each(|&interface| body.u16(pool.class(interface)));
    for members in [fields, methods] {
        body.u16(pool.count(members.len()));
        members.iter().for_each(|member| member.write(&mut body));
    }
    attributes.write(&mut body);
    pool.room().ok_or(Fault::TooLarge("the class's members and annotations"))?;

    let mut bytes = Vec::new();
    bytes.u32(MAGIC);
    bytes.u32(CLASS_VERSION);
    pool.write(&mut bytes);
    bytes.reserve_exact(body.len());
    bytes.extend_from_slice(&body);
    Ok((bytes, failures))
}

fn class_attributes(context: &mut Context<'_, '_>, annotations: &ClassAnnotations) -> Attributes {
    let Context { program, dex, class, ref mut pool, .. } = *context;
    let mut attributes = Attributes::default();
    if let Some(file) = class.source_file.filter(|file| file.0.len() <= MAX_UTF8) {
        attributes.add(pool, "SourceFile", |pool, out| out.u16(pool.utf8(file)));
    }
    let mut metadata = Metadata { dex, pool, attributes: &mut attributes };
    if class.access & access::ANNOTATION == 0 {
        metadata.annotations(&annotations.class);
    } else {
        metadata.annotations_of_annotation_type(&annotations.class);
    }
    program.nesting.write(class.descriptor, pool, &mut attributes);
    attributes
}

/// Initial values that `ConstantValue` cannot hold go to `late_values`, for the class initialiser to set.
fn field<'a>(
    context: &mut Context<'a, '_>,
    definition: &'a FieldDef,
    annotations: &ClassAnnotations,
    late_values: &mut Vec<(FieldId, &'a Value)>,
) -> Member {
    let dex = context.dex;
    let field = dex.field(definition.id);
    let mut flags = definition.access & FIELD_FLAGS;
    if flags & access::FINAL != 0 && context.program.is_written_elsewhere(field) {
        flags &= !access::FINAL;
    }
    let mut member = Member::new(&mut context.pool, flags, field.name, field.ty);
    match &definition.value {
        None | Some(Value::Null | Value::Boolean(false) | Value::Int(0) | Value::Long(0)) => {}
        Some(value @ (Value::Type(_) | Value::MethodType(_) | Value::MethodHandle(_))) => {
            late_values.push((definition.id, value));
        }
        Some(value @ Value::String(id))
            if dex.string(*id).0.len() > MAX_UTF8 || field.ty != "Ljava/lang/String;" =>
        {
            late_values.push((definition.id, value));
        }
        Some(value) => {
            if let Some(index) = context.constant(value) {
                member.attributes.add(&mut context.pool, "ConstantValue", |_, out| out.u16(index));
            }
        }
    }
    if let Some(annotations) = annotations.fields.get(&definition.id) {
        Metadata { dex, pool: &mut context.pool, attributes: &mut member.attributes }
            .annotations(annotations);
    }
    member
}

fn declaration(
    context: &mut Context<'_, '_>,
    definition: &MethodDef<'_>,
    annotations: &ClassAnnotations,
) -> Member {
    let Context { dex, class, ref mut pool, .. } = *context;
    let method = dex.method(definition.id);
    let mut member =
        Member::new(pool, definition.access & METHOD_FLAGS, method.name, method.proto.descriptor());
    let mut metadata = Metadata { dex, pool, attributes: &mut member.attributes };
    if let Some(annotations) = annotations.methods.get(&definition.id) {
        metadata.annotations(annotations);
    }
    if let Some(parameters) = annotations.parameters.get(&definition.id) {
        metadata.parameter_annotations(parameters);
    }
    if class.is_interface() {
        metadata.element_default(&annotations.class, method.name);
    }
    member
}
