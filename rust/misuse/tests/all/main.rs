mod cases;
mod generated;
mod generator;
