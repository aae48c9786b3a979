/** The redo journal: appending commits and writing them home. {@code format.Replay} reads it. */
package org.cffs.internal.journal;
