/** The admin port: health, status, metrics and dry runs. It only reads the running proxy. */
@NullMarked
package io.tidegate.proxy.admin;

import org.jspecify.annotations.NullMarked;
