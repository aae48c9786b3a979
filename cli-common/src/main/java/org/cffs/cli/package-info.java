/** What the four commands share: running, errors, sizes, progress and logging. */
package org.cffs.cli;
