//! An input is a header, four labels and perhaps a link's label, without their checksums, with `SEAM` between them.

#![no_main]

use lacuna::{Header, Label, LinkLabel};
use lacuna_fuzz::{ask, sealed};

const SEAM: &[u8] = b"<-->";

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let (mut parts, mut rest) = (Vec::new(), input);
    while let Some(end) = rest.windows(SEAM.len()).position(|window| window == SEAM) {
        parts.push(sealed(&rest[..end]));
        rest = &rest[end + SEAM.len()..];
    }
    parts.push(sealed(rest));
    let labels = parts[1..].iter().filter_map(|bytes| Label::parse(bytes).ok());
    let link = parts.iter().find_map(|bytes| LinkLabel::parse(bytes).ok());
    ask(Header::parse(&parts[0]).ok().as_ref(), &Vec::from_iter(labels.take(4)), link);
});
