/** The redo journal: appending commits, writing them home, and reading them back after a crash. */
package org.cffs.internal.journal;
