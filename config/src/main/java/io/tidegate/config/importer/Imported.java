package io.tidegate.config.importer;

import java.util.List;

/**
 * The result of an import.
 *
 * @param yaml a commented config, which has been validated
 * @param notes what was left out or will behave differently, one printable line each
 */
public record Imported(String yaml, List<String> notes) {}
