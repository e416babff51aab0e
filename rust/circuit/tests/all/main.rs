mod arithmetic;
mod solving;
