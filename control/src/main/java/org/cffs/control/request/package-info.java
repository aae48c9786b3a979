/**
 * What {@code cffs} can ask of a file system. Each request is written once, and runs in the daemon
 * for a mount and in the command's own process for an image. Each checks who is asking.
 */
@NullMarked
package org.cffs.control.request;

import org.jspecify.annotations.NullMarked;
