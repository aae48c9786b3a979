/** The {@code cffs} command: one class for each subcommand. */
@NullMarked
package org.cffs.admin;

import org.jspecify.annotations.NullMarked;
