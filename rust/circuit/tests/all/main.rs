mod arithmetic;
mod reals;
mod solving;
