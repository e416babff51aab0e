mod hierarchy;
mod inputs;
mod names;
mod traces;
