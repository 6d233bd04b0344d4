import { DiagnosticSeverity, type Diagnostic } from 'vscode-languageserver';
import { URI } from 'vscode-uri';
import { fileStamp } from '../../config/file-stamp';
import { ProjectMistake, readProject } from '../../config/project';
import type { Project } from '../../config/project-file';
import { messageOf } from '../../core/errors';
import type { Peer } from '../peer';

export interface ProjectState {
  stamp: string;
  project?: Project;
  mistake?: string;
}

/** The project files in use. Each is read again when it changes, and a mistake is marked in it. */
export class ProjectFiles {
  private readonly states = new Map<string, ProjectState>();

  constructor(private readonly peer: Peer) {}

  read(file: string): ProjectState {
    const stamp = fileStamp(file);
    const known = this.states.get(file);
    if (known?.stamp === stamp) return known;
    const state: ProjectState = { stamp };
    this.states.set(file, state);
    try {
      state.project = readProject(file);
      if (known?.mistake) this.mark(file, []);
    } catch (error) {
      state.mistake = messageOf(error);
      this.peer.log(state.mistake);
      this.mark(file, [diagnosticOf(error)]);
    }
    return state;
  }

  keepOnly(files: readonly (string | undefined)[]): void {
    for (const [file, state] of this.states) {
      if (files.includes(file)) continue;
      this.states.delete(file);
      if (state.mistake) this.mark(file, []);
    }
  }

  private mark(file: string, diagnostics: Diagnostic[]): void {
    this.peer.detach(this.peer.connection.sendDiagnostics({ uri: URI.file(file).toString(), diagnostics }));
  }
}

function diagnosticOf(error: unknown): Diagnostic {
  const { line, column } = error instanceof ProjectMistake ? error.position : { line: 1, column: 1 };
  const start = { line: line - 1, character: column - 1 };
  return {
    range: { start, end: start },
    severity: DiagnosticSeverity.Error,
    source: 'jedi-sql',
    message: error instanceof ProjectMistake ? error.problem : messageOf(error),
  };
}
