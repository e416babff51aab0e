mod clients;
mod drivers;
mod fixture;
mod formats;
mod machines;
mod walks;
