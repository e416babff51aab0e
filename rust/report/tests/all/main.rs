mod adoption;
mod browser;
mod fixture;
mod formats;
