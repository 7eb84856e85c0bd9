package io.tidegate.migrator.tune.balance;

import io.tidegate.config.Address;
import io.tidegate.view.Cachelet;

/**
 * A cachelet, as measured.
 *
 * @param holder its home now
 * @param load requests a second
 */
record Piece(Cachelet cachelet, Address holder, double load, double bytes) {}
