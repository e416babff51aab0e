mod bugs;
mod junit;
mod replay;
