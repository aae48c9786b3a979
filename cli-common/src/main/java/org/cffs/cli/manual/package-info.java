/** Makes the manual pages and the shell completion from the commands' own definitions. */
package org.cffs.cli.manual;
