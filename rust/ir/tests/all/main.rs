mod arithmetic;
mod damaged;
mod real_code;
mod text_form;
