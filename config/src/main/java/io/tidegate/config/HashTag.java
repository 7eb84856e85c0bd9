package io.tidegate.config;

/** Keys are placed by what lies between the first opener and the next closer, if not empty. */
public record HashTag(char opener, char closer) {}
