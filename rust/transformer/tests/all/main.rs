mod exactness;
mod framework;
mod generated;
mod jvm;
mod papers;
mod reanalysis;
