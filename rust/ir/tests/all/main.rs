mod real_code;
