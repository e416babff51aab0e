mod cases;
mod compilers;
mod generated;
mod generator;
mod reports;
