//! An input is a byte that picks the options, and a file in any format.

#![no_main]

use lacuna::{DecimalMark, FileFormat, ImportOptions, Network};

/// The formats that a file's content may fail to show.
const FORMATS: [FileFormat; 4] = [FileFormat::Csv, FileFormat::Matrix, FileFormat::Metis, FileFormat::Matpower];

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, file)) = input.split_first() else { return };
    let mut options = ImportOptions::default();
    match choice % 16 {
        1 => return drop(Network::from_bytes(b"1,2\n2,a\n", Some(file), &options)),
        2 | 3 => options.directed = Some(choice % 2 == 0),
        4 | 5 => options.header = Some(choice % 2 == 0),
        6 => options.weight = Some("none".into()),
        7 => options.weight = Some("length".into()),
        8 => options.ignore = Some("in_service,barrier,oneway,status,arrows".into()),
        9 => options.decimal = Some(DecimalMark::Comma),
        10 => (options.source, options.target) = (Some("2".into()), Some("1".into())),
        11 => options.id = Some("label".into()),
        12.. => options.format = Some(FORMATS[usize::from(choice % 4)]),
        _ => {}
    }
    let _ = Network::from_bytes(file, None, &options);
});
