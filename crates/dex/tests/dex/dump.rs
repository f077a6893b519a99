//! Prints all that the reader knows of a class, in the same words as `Dump.java`.

use droidlink_dex::{
    Annotation, Arguments, BinaryOp, Body, Class, Code, Comparison, Dex, EncodedAnnotation,
    FieldId, Instruction, Member, MethodHandleId, MethodId, Result, Str, UnaryOp, Value,
};

pub fn class(dex: &Dex<'_>, class: &Class<'_>) -> Result<Vec<String>> {
    let dump = Dump(dex);
    let annotations = dex.annotations(class)?;
    let mut lines = vec![format!(
        "class {} {} {} {} {} {}",
        class.descriptor,
        class.access,
        class.superclass.unwrap_or_default(),
        list(class.interfaces.iter()),
        text(class.source_file.unwrap_or_default()),
        dump.annotations(Some(&annotations.class)),
    )];
    for field in &class.fields {
        let value = field.value.as_ref().map_or("none".into(), |value| dump.value(value));
        let annotations = dump.annotations(annotations.fields.get(&field.id));
        lines.push(format!(
            "field {} {} {value} {annotations}",
            dump.field(field.id),
            field.access
        ));
    }
    for method in &class.methods {
        let parameters = annotations.parameters.get(&method.id).into_iter().flatten();
        let parameters = list(parameters.map(|set| dump.annotations(Some(set))));
        let annotations = dump.annotations(annotations.methods.get(&method.id));
        lines.push(format!(
            "method {} {} {annotations} {parameters}",
            dump.method(method.id),
            method.access
        ));
        if let Some(code) = &method.code {
            dump.code(code, &mut lines)?;
        }
    }
    Ok(lines)
}

fn list(items: impl Iterator<Item = impl ToString>) -> String {
    format!("[{}]", items.map(|item| item.to_string()).collect::<Vec<_>>().join(", "))
}

/// A string's `hashCode`, which also covers what cannot be printed.
fn text(text: Str<'_>) -> i32 {
    text.utf16().fold(0i32, |hash, unit| hash.wrapping_mul(31).wrapping_add(unit.into()))
}

fn lower(name: impl std::fmt::Debug) -> String {
    format!("{name:?}").to_lowercase()
}

/// The ending of a mnemonic for a width or element type.
fn suffix(name: impl std::fmt::Debug) -> String {
    format!("-{}", lower(name)).replace("-single", "")
}

struct Dump<'a>(&'a Dex<'a>);

impl Dump<'_> {
    fn field(&self, id: FieldId) -> String {
        let field = self.0.field(id);
        format!("{}->{}:{}", field.class, field.name, field.ty)
    }

    fn method(&self, id: MethodId) -> String {
        let method = self.0.method(id);
        format!("{}->{}{}", method.class, method.name, method.proto.descriptor())
    }

    fn handle(&self, id: MethodHandleId) -> String {
        let handle = self.0.method_handle(id);
        let member = match handle.member {
            Member::Field(id) => self.field(id),
            Member::Method(id) => self.method(id),
        };
        format!("{}@{member}", handle.kind as u8)
    }

    fn annotations(&self, set: Option<&Vec<Annotation>>) -> String {
        list(
            set.into_iter()
                .flatten()
                .map(|one| format!("{} {}", one.visibility as u8, self.annotation(&one.content))),
        )
    }

    fn annotation(&self, annotation: &EncodedAnnotation) -> String {
        let elements = annotation
            .elements
            .iter()
            .map(|(name, value)| format!("{}={}", self.0.string(*name), self.value(value)));
        format!("{}{}", self.0.descriptor(annotation.ty), list(elements))
    }

    fn value(&self, value: &Value) -> String {
        match *value {
            Value::Byte(value) => format!("B{value}"),
            Value::Short(value) => format!("S{value}"),
            Value::Char(value) => format!("C{value}"),
            Value::Int(value) => format!("I{value}"),
            Value::Long(value) => format!("J{value}"),
            Value::Float(value) => format!("F{}", value.to_bits() as i32),
            Value::Double(value) => format!("D{}", value.to_bits() as i64),
            Value::Boolean(value) => value.to_string(),
            Value::Null => "null".into(),
            Value::String(id) => text(self.0.string(id)).to_string(),
            Value::Type(id) => self.0.descriptor(id).to_string(),
            Value::Field(id) | Value::Enum(id) => self.field(id),
            Value::Method(id) => self.method(id),
            Value::MethodType(id) => self.0.proto(id).descriptor().to_string(),
            Value::MethodHandle(id) => self.handle(id),
            Value::Array(ref values) => list(values.iter().map(|value| self.value(value))),
            Value::Annotation(ref annotation) => self.annotation(annotation),
        }
    }

    fn code(&self, code: &Code<'_>, lines: &mut Vec<String>) -> Result<()> {
        let body = self.0.decode(code)?;
        let numbers =
            self.0.lines(code)?.into_iter().map(|line| format!("{}:{}", line.address, line.line));
        lines.push(format!("{} registers, lines {}", code.registers, list(numbers)));
        for (instruction, address) in body.instructions.iter().zip(&body.addresses) {
            let (name, registers, operand) = self.instruction(*instruction, &body);
            lines.push(format!("{address} {name} {} {operand}", list(registers.iter())));
        }
        for block in &body.tries {
            let catches = body.catches[block.catches as usize].iter().map(|catch| {
                let class = catch.ty.map_or(Str::new("null"), |ty| self.0.descriptor(ty));
                format!("{class}:{}", body.addresses[catch.target as usize])
            });
            let covered =
                &body.addresses[block.instructions.start as usize..block.instructions.end as usize];
            lines.push(format!("try {} {}", list(covered.iter()), list(catches)));
        }
        Ok(())
    }

    /// The mnemonic without its encoding, the registers, and any other operand.
    fn instruction(&self, instruction: Instruction, body: &Body<'_>) -> (String, Vec<u16>, String) {
        use Instruction::*;
        let dex = self.0;
        let none = String::new;
        let ty = |id| dex.descriptor(id).to_string();
        let address = |target: u32| body.addresses[target as usize].to_string();
        let all = |arguments: Arguments| arguments.iter().collect();
        let access = |verb, register, object: Option<u16>, field| {
            let name = format!("{}{verb}", if object.is_some() { 'i' } else { 's' });
            (name, [register].into_iter().chain(object).collect(), self.field(field))
        };
        match instruction {
            Nop => ("nop".into(), vec![], none()),
            Move { width, to, from } => (format!("move{}", suffix(width)), vec![to, from], none()),
            MoveResult { width, to } => (format!("move-result{}", suffix(width)), vec![to], none()),
            MoveException { to } => ("move-exception".into(), vec![to], none()),
            ReturnVoid => ("return-void".into(), vec![], none()),
            Return { width, from } => (format!("return{}", suffix(width)), vec![from], none()),
            Const { to, value } => ("const".into(), vec![to], value.to_string()),
            ConstWide { to, value } => ("const-wide".into(), vec![to], value.to_string()),
            ConstString { to, string } => {
                ("const-string".into(), vec![to], text(dex.string(string)).to_string())
            }
            ConstClass { to, ty: id } => ("const-class".into(), vec![to], ty(id)),
            ConstMethodHandle { to, handle } => {
                ("const-method-handle".into(), vec![to], self.handle(handle))
            }
            ConstMethodType { to, proto } => {
                ("const-method-type".into(), vec![to], dex.proto(proto).descriptor().to_string())
            }
            MonitorEnter { object } => ("monitor-enter".into(), vec![object], none()),
            MonitorExit { object } => ("monitor-exit".into(), vec![object], none()),
            CheckCast { object, ty: id } => ("check-cast".into(), vec![object], ty(id)),
            InstanceOf { to, object, ty: id } => ("instance-of".into(), vec![to, object], ty(id)),
            ArrayLength { to, array } => ("array-length".into(), vec![to, array], none()),
            NewInstance { to, ty: id } => ("new-instance".into(), vec![to], ty(id)),
            NewArray { to, length, ty: id } => ("new-array".into(), vec![to, length], ty(id)),
            FilledNewArray { ty: id, arguments } => {
                ("filled-new-array".into(), all(arguments), ty(id))
            }
            FillArrayData { array, data } => {
                ("fill-array-data".into(), vec![array], list(body.arrays[data as usize].values()))
            }
            Throw { exception } => ("throw".into(), vec![exception], none()),
            Goto { target } => ("goto".into(), vec![], address(target)),
            Switch { value, table } => {
                let cases = body.switches[table as usize]
                    .iter()
                    .map(|&(key, target)| format!("{key}:{}", address(target)));
                ("switch".into(), vec![value], list(cases))
            }
            Compare { comparison, to, left, right } => {
                let name = match comparison {
                    Comparison::FloatLess => "cmpl-float",
                    Comparison::FloatGreater => "cmpg-float",
                    Comparison::DoubleLess => "cmpl-double",
                    Comparison::DoubleGreater => "cmpg-double",
                    Comparison::Long => "cmp-long",
                };
                (name.into(), vec![to, left, right], none())
            }
            If { condition, left, right: Some(right), target } => {
                (format!("if-{}", lower(condition)), vec![left, right], address(target))
            }
            If { condition, left, right: None, target } => {
                (format!("if-{}z", lower(condition)), vec![left], address(target))
            }
            ArrayGet { element, to, array, index } => {
                (format!("aget{}", suffix(element)), vec![to, array, index], none())
            }
            ArrayPut { element, from, array, index } => {
                (format!("aput{}", suffix(element)), vec![from, array, index], none())
            }
            Get { to, object, field } => access("get", to, object, field),
            Put { from, object, field } => access("put", from, object, field),
            Invoke { kind, method, arguments } => {
                (format!("invoke-{}", lower(kind)), all(arguments), self.method(method))
            }
            InvokePolymorphic { method, proto, arguments } => (
                "invoke-polymorphic".into(),
                all(arguments),
                format!("{} {}", self.method(method), dex.proto(proto).descriptor()),
            ),
            InvokeCustom { call_site, arguments } => {
                let site = dex.call_site(call_site);
                let (name, proto) = (dex.string(site.name), dex.proto(site.proto).descriptor());
                let extra = list(site.arguments.iter().map(|value| self.value(value)));
                (
                    "invoke-custom".into(),
                    all(arguments),
                    format!("{} {name}{proto}{extra}", self.handle(site.bootstrap)),
                )
            }
            Unary { op, to, from } => {
                let name = match op {
                    UnaryOp::Negate(number) => format!("neg-{}", lower(number)),
                    UnaryOp::Not(number) => format!("not-{}", lower(number)),
                    UnaryOp::Convert(from, to) => format!("{}-to-{}", lower(from), lower(to)),
                    narrowing => lower(narrowing).replace("to", "int-to-"),
                };
                (name, vec![to, from], none())
            }
            Binary { op, number, to, left, right } => {
                (format!("{}-{}", lower(op), lower(number)), vec![to, left, right], none())
            }
            BinaryLiteral { op: BinaryOp::Sub, to, from, literal } => {
                ("rsub-int".into(), vec![to, from], literal.to_string())
            }
            BinaryLiteral { op, to, from, literal } => {
                (format!("{}-int", lower(op)), vec![to, from], literal.to_string())
            }
        }
    }
}
