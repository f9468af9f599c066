//! An input is a bundle without its checksum.

#![no_main]

use lacuna::Bundle;
use lacuna_fuzz::{ask_labeling, sealed};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    Bundle::parse(&sealed(input)).iter().flat_map(Bundle::labelings).for_each(|(_, labeling)| ask_labeling(labeling));
});
