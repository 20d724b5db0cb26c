//! The header says what the code does.

use crate::{Installed, WARNINGS};
use floatpress::ElementType;
use std::collections::BTreeSet;

const HEADER: &str = include_str!("../../include/floatpress.h");
const EXPORTS: &str = include_str!("../../src/exports.rs");
const CONSTANTS: [&str; 2] =
    [include_str!("../../src/failure.rs"), include_str!("../../src/context.rs")];

fn c_type(rust: &str) -> String {
    match rust.trim() {
        "" | "c_void" => "void".into(),
        "c_char" => "char".into(),
        "c_int" => "int".into(),
        "f64" => "double".into(),
        "usize" => "size_t".into(),
        "Option<&Context>" => "const floatpress_context *".into(),
        "Box<Context>" | "Option<Box<Context>>" | "Option<&mut Context>" => {
            "floatpress_context *".into()
        }
        pointer => match pointer.split_once(' ') {
            Some(("*const", inner)) => format!("const {} *", c_type(inner)),
            Some(("*mut", inner)) => format!("{} *", c_type(inner)),
            _ => panic!("{pointer} has no C type yet"),
        },
    }
}

/// The C declaration of the Rust function with which `source` starts.
fn declaration(source: &str) -> String {
    let (name, rest) = source.split_once('(').unwrap();
    let (parameters, rest) = rest.split_once(')').unwrap();
    let result = rest.split_once('{').unwrap().0.replace("->", "");
    let types = parameters.split(',').filter_map(|parameter| parameter.split_once(':'));
    let types = types.map(|(_, rust)| c_type(rust)).collect::<Vec<_>>().join(", ");
    format!("{} {name}({});\n", c_type(&result), if types.is_empty() { "void" } else { &types })
}

#[test]
fn the_header_declares_the_exported_functions_with_their_types() {
    let installed = Installed::new();
    let exported =
        installed.run("nm -D --defined-only --format=just-symbols usr/lib/libfloatpress.so");
    let declared = HEADER.split('(').filter_map(|before| before.rsplit([' ', '*']).next());
    let declared: BTreeSet<_> = declared.filter(|name| name.starts_with("floatpress_")).collect();
    assert_eq!(declared, exported.lines().collect());

    // C refuses a second declaration with other types.
    let from_rust: Vec<_> = EXPORTS.split("extern \"C\" fn ").skip(1).map(declaration).collect();
    assert_eq!(from_rust.len(), declared.len());
    installed.write("again.c", format!("#include <floatpress.h>\n{}", from_rust.concat()));
    installed.run(&format!("cc -std=c99 {WARNINGS} -c again.c $(pkg-config --cflags floatpress)"));
}

#[test]
fn the_header_has_the_constants_of_the_code() {
    let named = CONSTANTS.iter().flat_map(|source| source.lines()).filter_map(|line| {
        Some(line.strip_prefix("pub const ")?.strip_suffix(';')?.replace(": c_int =", ""))
    });
    let types = (0..=u8::MAX).filter_map(ElementType::from_id);
    let in_code: BTreeSet<_> = named
        .chain(types.map(|element| format!("{} {}", element.name().to_uppercase(), element.id())))
        .chain([format!("MAX_AXES {}", floatpress::container::MAX_AXES)])
        .collect();
    let defined = HEADER.lines().filter_map(|line| line.strip_prefix("#define FLOATPRESS_"));
    assert_eq!(
        defined.filter(|&name| name != "H").map(String::from).collect::<BTreeSet<_>>(),
        in_code
    );
}
