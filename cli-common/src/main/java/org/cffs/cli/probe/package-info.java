/** Measures a device by reading it, for {@code cffs probe} and {@code mkfs.cffs --probe}. */
@NullMarked
package org.cffs.cli.probe;

import org.jspecify.annotations.NullMarked;
