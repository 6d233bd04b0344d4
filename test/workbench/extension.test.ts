// The packed extension in a real workbench. One file runs every scenario, so that they share one package
// and one browser. With JEDI_SQL_SCREENSHOTS=1, each scene is saved in both themes to .cache/screenshots,
// and the manual's images in docs/images are taken again.
import { describe } from 'vitest';
import { suiteNeeding } from '../support/programs';
import { cancelling } from './scenarios/cancelling';
import { manyConnections, mariaDbConnection } from './scenarios/connections';
import { editingTheExample } from './scenarios/editing';
import { firstMinute, untrustedWorkspace, walkthrough } from './scenarios/first-minute';
import { hostileNames } from './scenarios/hostile-names';
import { manualImages } from './scenarios/manual-images';
import { reports } from './scenarios/reports';
import { writing } from './scenarios/writing';
import { TAKES_SCREENSHOTS, useWorkbench } from './stage';

suiteNeeding('chromium', 'in VS Code', () => {
  describe('trusted', () => {
    const workbench = useWorkbench();
    describe('the first minute', () => firstMinute(workbench));
    describe('the walkthrough', () => walkthrough(workbench));
    describe('editing', () => editingTheExample(workbench));
    describe('writing', () => writing(workbench));
    describe('reports', () => reports(workbench));
    describe('cancelling', () => cancelling(workbench));
    describe('names that look like markup', () => hostileNames(workbench));
    describe('several folders', () => manyConnections(workbench));
    suiteNeeding('mariadbd', 'MariaDB', () => mariaDbConnection(workbench));
    if (TAKES_SCREENSHOTS) describe('images', () => manualImages(workbench));
  });
  describe('untrusted', () => untrustedWorkspace(useWorkbench({ workspaceTrust: true })));
});
