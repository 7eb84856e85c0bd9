package io.tidegate.config;

/** A user's name, which has no spaces, and password. */
public record Credentials(String user, Secret password) {}
