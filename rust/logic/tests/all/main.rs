mod arithmetic;
mod evaluation;
mod structure;
