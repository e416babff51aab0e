mod agent;
mod cache_server;
mod checkout;
mod command_line;
mod gradle4;
mod gradle8;
mod install;
mod java_api;
