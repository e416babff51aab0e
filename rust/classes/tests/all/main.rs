mod hierarchy;
mod inputs;
mod jvm_choice;
mod names;
mod traces;
