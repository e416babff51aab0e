mod cases;
mod exhaustive;
mod generator;
mod library;
mod outcomes;
mod refinement;
mod support;
