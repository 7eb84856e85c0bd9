/** Which items are worth a full node's memory: ElMem's FuseCache and its inputs. No I/O. */
@NullMarked
package io.tidegate.migrator.select;

import org.jspecify.annotations.NullMarked;
