mod cases;
mod library;
mod support;
