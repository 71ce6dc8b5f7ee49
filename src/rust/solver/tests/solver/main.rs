//! The crate's behaviour, checked against plain loops that share no code with it.

mod certificate;
mod designs;
mod layers;
mod packed;
mod paths;
mod reference;
