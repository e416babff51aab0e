mod cases;
mod encodings;
mod errors;
mod fixture;
mod fuzz;
mod meaning;
mod models;
