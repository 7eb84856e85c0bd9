/**
 * Turns other proxies' configs into Tidegate's. Every setting is carried over, or named in a note,
 * or, if keys would go elsewhere without it, makes the import fail. Nothing here does any I/O.
 */
@NullMarked
package io.tidegate.config.importer;

import org.jspecify.annotations.NullMarked;
